// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.0;

interface Hook {
    function run() external;
}

contract Guarded {
    uint count;
    bool locked;

    modifier alone() {
        require(!locked);
        locked = true;
        _;
        locked = false;
    }

    function bump() external alone {
        count += 1;
    }

    function notify(Hook hook) external alone {
        uint before = count;
        hook.run();
        assert(count == before);
    }
}

// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.0;

interface Hook {
    function run() external;
}

/// The hook can call `bump`.
contract Reentrant {
    uint count;

    function bump() external {
        count += 1;
    }

    function notify(Hook hook) external {
        uint before = count;
        hook.run();
        assert(count == before);
    }
}

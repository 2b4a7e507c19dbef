// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.0;

/// The assertion fails only after each of the three steps, in their order.
contract Stages {
    uint stage;

    function open(uint code) external {
        require(stage == 0 && code == 41);
        stage = 1;
    }

    function fund() external {
        require(stage == 1);
        stage = 2;
    }

    function close() external {
        require(stage == 2);
        stage = 3;
    }

    function audit() external view {
        assert(stage < 3);
    }
}

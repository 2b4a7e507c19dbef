// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.0;

/// A transfer to oneself makes money.
contract SelfTransfer {
    mapping(address => uint) credit;

    constructor() {
        credit[msg.sender] = 10;
    }

    function move(address to, uint amount) external {
        uint mine = credit[msg.sender];
        uint theirs = credit[to];
        require(amount <= mine);
        credit[msg.sender] = mine - amount;
        credit[to] = theirs + amount;
        assert(credit[msg.sender] <= mine);
    }
}

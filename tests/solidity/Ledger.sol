// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.0;

contract Ledger {
    mapping(address => uint) credit;

    function grant(address to, uint amount) external {
        require(amount <= 500 && credit[to] <= 500);
        credit[to] += amount;
    }

    function move(address to, uint amount) external {
        require(to != msg.sender && amount <= credit[msg.sender]);
        uint total = credit[msg.sender] + credit[to];
        credit[msg.sender] -= amount;
        credit[to] += amount;
        assert(credit[msg.sender] + credit[to] == total);
    }
}

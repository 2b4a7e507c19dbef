// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.0;

contract Queue {
    struct Ticket {
        address holder;
        uint price;
    }

    Ticket[] tickets;
    uint served;

    function join(uint price) external {
        tickets.push(Ticket(msg.sender, price));
    }

    function serve() external {
        require(served < tickets.length);
        served += 1;
    }

    function audit() external view {
        assert(served <= tickets.length);
    }
}

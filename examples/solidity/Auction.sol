// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.0;

/// A hundred lots, each of which is on offer, reserved or sold.
contract Auction {
    uint offered = 100;
    uint reserved;
    uint sold;

    function reserve(uint lots) external {
        require(lots <= offered);
        offered -= lots;
        reserved += lots;
    }

    function settle(uint lots) external {
        require(lots <= reserved);
        reserved -= lots;
        sold += lots;
    }

    function audit() external view {
        assert(sold <= 100);
    }
}

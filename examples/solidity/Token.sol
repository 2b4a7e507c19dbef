// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.20;

import {Ownable} from "@openzeppelin/contracts/access/Ownable.sol";
import {ERC20} from "@openzeppelin/contracts/token/ERC20/ERC20.sol";

/// A token of which the owner can issue a million units.
contract Token is ERC20, Ownable {
    uint constant CAP = 1_000_000;

    constructor() ERC20("Token", "TKN") {}

    function issue(address to, uint amount) external onlyOwner {
        require(totalSupply() + amount <= CAP);
        _mint(to, amount);
    }

    function supplyIsWithinCap() external view {
        assert(totalSupply() <= CAP);
    }

    function balanceIsWithinSupply(address holder) external view {
        assert(balanceOf(holder) <= totalSupply());
    }
}

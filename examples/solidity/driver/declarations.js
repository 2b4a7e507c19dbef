// The declarations of a compilation, by the numbers that the names of predicates hold.
"use strict";

/** @typedef {import("./compiler").Node} Node */

class Declarations {
  /** @param {Node[]} trees */
  constructor(trees) {
    /** @type {Map<number, Node>} */
    this.nodes = new Map();
    /** The members of `block`, `msg` and `tx` that the sources read, such as `block.number`. */
    this.environment = new Set();
    /** @type {any[]} */
    const rest = [...trees];
    while (rest.length > 0) {
      const node = rest.pop();
      if (node === null || typeof node !== "object") continue;
      if (node.nodeType) this.nodes.set(node.id, /** @type {Node} */ (node));
      if (node.nodeType === "MemberAccess" && ["block", "msg", "tx"].includes(node.expression.name)) {
        this.environment.add(`${node.expression.name}.${node.memberName}`);
      }
      for (const child of Object.values(node)) rest.push(child);
    }
  }

  /**
   * The state variables of a contract, in the model checker's order: its own before its bases'.
   * @param {Node} contract
   * @returns {Node[]}
   */
  stateVariables(contract) {
    return contract.linearizedBaseContracts
      .flatMap((/** @type {number} */ id) => this.nodes.get(id)?.nodes ?? [])
      .filter((/** @type {Node} */ node) => node.nodeType === "VariableDeclaration");
  }
}

module.exports = { Declarations };

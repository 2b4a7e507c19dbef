// Puts the transactions of each violation under the compiler's message about it. solc-js does that
// only for the Z3 that is built into it; of another solver's `unsat` it reads the first word.
"use strict";

const fs = require("node:fs");
const { CODES, WITH_TREES, isUnproved, isViolation, placeOf } = require("./compiler");
const { Declarations } = require("./declarations");
const { formatTransactions } = require("./transactions");

/** @typedef {import("./compiler").Message} Message */
/** @typedef {import("./solver").Query} Query */
/** @typedef {import("./solver").Solver} Solver */

/**
 * A text that is equal for messages about the same check. The code tells the kinds of check apart.
 * @param {Message} message
 */
const checkOf = (message) => `${message.errorCode}:${placeOf(message)}`;

/**
 * Finds the check that each query is about, which its text does not say. When a solver fails, the
 * compiler warns at once, at the place of the check. So it is told that these queries have failed,
 * and its warnings are in their order. It warns only once for a place; if queries share one, they
 * are halved.
 * @param {import("./units").Unit} unit
 * @param {Solver} solver
 * @param {Query[]} queries in the compiler's order
 * @returns {{ checks: [string, Query][], trees: Map<string, import("./compiler").Node> }}
 */
function locate(unit, solver, queries) {
  const answer = (/** @type {string} */ text) => (queries.includes(solver.query(text)) ? "error\n" : "sat\n");
  const { messages, trees } = unit.compile(answer, WITH_TREES);
  const places = messages.filter(({ errorCode }) => errorCode === CODES.solverFailed).map(placeOf);
  if (places.length === queries.length) {
    const undecided = messages.filter((each) => isUnproved(each) && each.errorCode !== CODES.solverFailed);
    return { checks: undecided.map((each) => [checkOf(each), queries[places.indexOf(placeOf(each))]]), trees };
  }
  if (queries.length === 1) return { checks: [], trees };
  const middle = queries.length >> 1;
  const halves = [queries.slice(0, middle), queries.slice(middle)];
  return { checks: halves.flatMap((half) => locate(unit, solver, half).checks), trees };
}

/**
 * @param {import("./verify").Run} run
 * @param {Solver} solver
 * @returns {Message[]} those of the run
 */
function withTransactions({ unit, messages, queries }, solver) {
  const violated = queries.filter(({ verdict }) => verdict === "unsat");
  if (violated.length === 0) return messages;
  const { checks, trees } = locate(unit, solver, violated);
  const queryOf = new Map(checks);
  const declarations = new Declarations([...trees.values()]);
  return messages.map((message) => {
    if (!isViolation(message)) return message;
    const query = queryOf.get(checkOf(message));
    const lines = query && formatTransactions(fs.readFileSync(query.file, "utf8"), query.output, declarations);
    const trace = lines ? ["Transaction trace:", ...lines].join("\n") : "The solver gave no transactions.";
    return { ...message, formattedMessage: `${message.formattedMessage.trimEnd()}\n${trace}` };
  });
}

module.exports = { withTransactions };

// From units to messages. The compiler asks one query at a time and waits for the answer. To solve
// them in parallel, it is first told `unknown` to each, and then run again with the real answers.
"use strict";

const { setImmediate: breathe } = require("node:timers/promises");
const { CODES, isError, isUnproved } = require("./compiler");
const { invariantsOf } = require("./invariants");
const { showProgress } = require("./progress");
const { withTransactions } = require("./violations");

/** @typedef {import("./compiler").Message} Message */
/** @typedef {import("./solver").Query} Query */
/** @typedef {import("./solver").Solver} Solver */
/** @typedef {import("./units").Unit} Unit */

/**
 * Compiles a unit with the verdicts that are known. The compiler gets no model here, since one
 * that it cannot read would make it drop the verdict.
 * @param {Unit} unit
 * @param {Solver} solver
 */
function ask(unit, solver) {
  /** @type {Set<Query>} */
  const asked = new Set();
  const { messages } = unit.compile((text) => {
    const query = solver.query(text);
    asked.add(query);
    if (!query.verdict) return "unknown\n";
    return query.isHorn ? `${query.verdict}\n` : query.output;
  });
  const queries = [...asked].filter(({ isHorn }) => isHorn);
  return { unit, messages, queries, isSettled: [...asked].every(({ verdict }) => verdict) };
}

/**
 * Does some work of the compiler's for each unit, and lets signals be handled in between.
 * @template {{ unit: Unit }} Item
 * @template Result
 * @param {string} activity
 * @param {Item[]} items
 * @param {(item: Item) => Result} work
 */
async function inTurn(activity, items, work) {
  const results = [];
  for (const item of items) {
    showProgress(`${activity} ${item.unit.shown}`);
    results.push(work(item));
    await breathe();
  }
  return results;
}

/**
 * @param {Unit[]} units
 * @param {Solver} solver
 * @returns {Promise<{ messages: Message[], proved: boolean }>}
 */
async function verify(units, solver) {
  let runs = await inTurn("compiling", units.map((unit) => ({ unit })), ({ unit }) => ask(unit, solver));
  const first = runs.flatMap(({ messages }) => messages);
  if (first.some(isError)) {
    return { messages: first.filter((each) => !isUnproved(each) && each.errorCode !== CODES.safe), proved: false };
  }
  // An answer may change what the compiler asks next.
  while (!runs.every(({ isSettled }) => isSettled)) {
    await solver.solvePending();
    runs = await inTurn("compiling", runs, (run) => (run.isSettled ? run : ask(run.unit, solver)));
  }
  const results = await inTurn("tracing", runs, (run) => withTransactions(run, solver));
  const invariants = await inTurn("reading the invariants of", runs, (run) => invariantsOf(run, solver));
  const messages = results.flat();
  const isProved = runs.every(({ queries }) => queries.every(({ verdict }) => verdict === "sat"));
  return {
    messages: [...messages, ...invariants.flat()],
    proved: isProved && !messages.some((each) => isError(each) || isUnproved(each)),
  };
}

/** @typedef {ReturnType<typeof ask>} Run */

module.exports = { verify };

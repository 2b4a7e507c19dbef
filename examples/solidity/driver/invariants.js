// Has the compiler put the solver's models in Solidity's terms. That is a compilation of its own, of
// which only the invariants are kept, so a model that the compiler cannot read changes no verdict.
"use strict";

const { CODES, isError } = require("./compiler");
const { definitionsOf } = require("./terms");

/** @typedef {import("./compiler").Message} Message */

/** @type {(text: string) => Message} */
const note = (text) => ({ severity: "info", message: text, formattedMessage: `Info: ${text}` });

/**
 * The part of a model that the compiler is to read, and the helper functions that it calls. The
 * compiler refuses their definitions, but prints a call of a function that it does not know.
 * @param {string} model
 * @param {string[]} kinds of invariant
 */
function splitModel(model, kinds) {
  const wanted = kinds.includes("reentrancy") ? /^(nondet_)?interface_\d/ : /^interface_\d/;
  const definitions = definitionsOf(model);
  const invariants = definitions.filter(({ names }) => wanted.test(names[0]));
  const used = new Set(invariants);
  for (const { symbols } of used) {
    for (const each of definitions) if (each.names.some((name) => symbols.has(name))) used.add(each);
  }
  return {
    answer: invariants.length > 0 ? `sat\n(${invariants.map(({ text }) => text).join("\n")})\n` : "sat\n",
    helpers: [...used].slice(invariants.length).map(({ text }) => text),
  };
}

/**
 * @param {import("./verify").Run} run
 * @param {import("./solver").Solver} solver
 * @returns {Message[]}
 */
function invariantsOf({ unit, queries }, solver) {
  const kinds = unit.settings.modelChecker?.invariants ?? [];
  const proved = queries.filter(({ verdict }) => verdict === "sat");
  if (proved.length === 0) return [];
  const unread = note(`The compiler cannot print every invariant of ${unit.shown}. The verdicts stand.`);
  try {
    const models = new Map(proved.map((query) => [query, splitModel(query.output, kinds)]));
    const { messages } = unit.compile((text) => models.get(solver.query(text))?.answer ?? "unknown\n");
    const printed = messages.filter(({ errorCode }) => errorCode === CODES.invariants);
    const helpers = new Set([...models.values()].flatMap((model) => model.helpers));
    const hasFailed = messages.some((each) => isError(each) || each.errorCode === CODES.solverFailed);
    if (printed.length > 0 && helpers.size > 0) {
      printed.push(note(["Functions in these invariants:", ...helpers].join("\n")));
    }
    return hasFailed ? [...printed, unread] : printed;
  } catch {
    // A deep term overflows the compiler's stack.
    return [unread];
  }
}

module.exports = { invariantsOf };

// Runs the Solidity compiler's model checker on a contract, with the `z3` that is on the PATH.
// Usage: node check.js FILE.sol [--invariants]
// The exit code is 0 only if every assertion is proved.
"use strict";

const fs = require("node:fs");
const solc = require("solc");
const { smtCallback } = require("solc/smtchecker");
const { availableSolvers, smtSolver } = require("solc/smtsolver");

function fail(message) {
  console.error(`error: ${message}`);
  process.exit(2);
}

const file = process.argv[2] ?? fail("usage: node check.js FILE.sol [--invariants]");
if (!fs.existsSync(file)) fail(`there is no file ${file}`);
const z3 = availableSolvers.find(({ name }) => name === "z3") ?? fail("no z3 is on the PATH");
// The compiler reads its invariants from the model, which its own command does not ask for.
const solver = process.argv.includes("--invariants") ? { ...z3, params: `-model ${z3.params}` } : z3;

const input = {
  language: "Solidity",
  sources: { [file]: { content: fs.readFileSync(file, "utf8") } },
  settings: {
    modelChecker: {
      engine: "chc",
      solvers: ["smtlib2"],
      targets: ["assert"],
      invariants: solver === z3 ? undefined : ["contract", "reentrancy"],
      showProvedSafe: true,
      showUnproved: true,
    },
  },
};
const output = solc.compile(JSON.stringify(input), { smtSolver: smtCallback(smtSolver, solver) });
const { errors: reports = [] } = JSON.parse(output);
for (const { formattedMessage } of reports) console.log(formattedMessage.trimEnd() + "\n");
const isTrouble = ({ severity, message }) =>
  severity === "error" || (severity === "warning" && message.includes("CHC"));
process.exitCode = reports.some(isTrouble) ? 1 : 0;

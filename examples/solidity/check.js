// Runs the Solidity compiler's model checker on files or a project; `--help` has the usage.
// The exit code is 0 only if every check is proved.
"use strict";

const { HELP, UsageError, parseOptions } = require("./driver/options");
const { report } = require("./driver/report");
const { Solver } = require("./driver/solver");
const { readSources } = require("./driver/sources");
const { chooseUnits } = require("./driver/units");
const { verify } = require("./driver/verify");

/**
 * @param {string[]} args
 * @returns {Promise<number>} the exit code
 */
async function main(args) {
  const options = parseOptions(args);
  if (options.help) {
    console.log(HELP);
    return 0;
  }
  const solver = new Solver(options);
  const { sources, errors } = readSources(options.paths, options.remappings);
  if (errors.length > 0) return report({ messages: errors, proved: false }, sources);
  return report(await verify(chooseUnits(sources, options), solver), sources);
}

main(process.argv.slice(2)).then(
  (code) => {
    process.exitCode = code;
  },
  (error) => {
    // A failed system call names its file, so the message is enough.
    if (!(error instanceof UsageError || error.syscall)) throw error;
    console.error(`error: ${error.message}`);
    process.exit(2);
  },
);

// The command line.
"use strict";

const os = require("node:os");
const { parseArgs } = require("node:util");

const TARGETS = ["assert", "overflow", "underflow", "divByZero", "outOfBounds", "popEmptyArray", "balance"];
const DEFAULT_SECONDS = 60;
/** Node's timers, and so the limit on a query, end at 2^31 milliseconds. */
const MOST_SECONDS = 2_000_000;

const USAGE = "usage: node check.js [OPTIONS] FILE.sol|FOLDER...";
const HELP = `Proves the assertions of Solidity contracts, or finds transactions that break them.

${USAGE}

  --contract [FILE:]NAME  Check this contract; may be repeated [default: all in the given files]
  --targets NAME,...      What to check [default: assert]: all, or some of
                          ${TARGETS.join(", ")}
  --remap PREFIX=FOLDER   Look for these imports in that folder; may be repeated
  --invariants            Print what reentrant calls preserve, besides the contract invariants
  --show-unsupported      Say where the compiler's model is coarser than the contract
  --jobs N                Queries to solve at once [default: the number of cores]
  --timeout SECONDS       The limit for each query [default: ${DEFAULT_SECONDS}]
  --solver PATH           dlia2-chc, or another program with Z3's flags [default: z3 on the PATH]
  -h, --help              Print this

The exit code is 0 if every check is proved, 2 for wrong usage, and 1 otherwise.`;

/** A fault in the command line or in the project's settings. */
class UsageError extends Error {}

/** @param {string[]} args */
function readFlags(args) {
  try {
    return parseArgs({
      args,
      allowPositionals: true,
      options: {
        contract: { type: "string", multiple: true },
        targets: { type: "string", multiple: true },
        remap: { type: "string", multiple: true },
        invariants: { type: "boolean" },
        "show-unsupported": { type: "boolean" },
        jobs: { type: "string" },
        timeout: { type: "string" },
        solver: { type: "string" },
        help: { type: "boolean", short: "h" },
      },
    });
  } catch (error) {
    throw new UsageError(`${/** @type {Error} */ (error).message}\n${USAGE}`);
  }
}

/** @param {string[]} lists */
function parseTargets(lists) {
  const names = lists.flatMap((list) => list.split(",")).map((name) => name.trim());
  const wrong = names.find((name) => name !== "all" && !TARGETS.includes(name));
  if (wrong !== undefined) {
    throw new UsageError(`there is no target "${wrong}"; choose from all, ${TARGETS.join(", ")}`);
  }
  return names.includes("all") ? TARGETS : [...new Set(names)];
}

/** @param {string[]} args */
function parseOptions(args) {
  const { values, positionals: paths } = readFlags(args);
  if (paths.length === 0 && !values.help) throw new UsageError(USAGE);
  const jobs = Number(values.jobs ?? os.availableParallelism());
  if (!Number.isInteger(jobs) || jobs < 1) throw new UsageError("--jobs takes a whole number from 1");
  const seconds = Number(values.timeout ?? DEFAULT_SECONDS);
  if (!(seconds > 0 && seconds <= MOST_SECONDS)) {
    throw new UsageError(`--timeout takes a number of seconds above 0 and up to ${MOST_SECONDS}`);
  }
  return {
    paths,
    contracts: values.contract ?? [],
    targets: parseTargets(values.targets ?? ["assert"]),
    remappings: values.remap ?? [],
    invariants: values.invariants ? ["contract", "reentrancy"] : ["contract"],
    showUnsupported: values["show-unsupported"] ?? false,
    jobs,
    seconds,
    solver: values.solver,
    help: values.help ?? false,
  };
}

/** @typedef {ReturnType<typeof parseOptions>} Options */

module.exports = { HELP, UsageError, parseOptions };

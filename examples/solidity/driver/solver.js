// Keeps the compiler's queries, and runs the solver on them in parallel.
"use strict";

const { spawn } = require("node:child_process");
const { createHash } = require("node:crypto");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { setTimeout: sleep } = require("node:timers/promises");
const { UsageError } = require("./options");
const { showProgress } = require("./progress");
const { isFile } = require("./project");

/**
 * The flags of solc-js, which also make dlia2-chc speak as Z3 does. The limit on work is Z3's
 * largest. It keeps dlia2-chc to one thread, so that a job takes one core and runs repeat.
 */
const FLAGS = [
  "-smt2",
  "rlimit=4294967295",
  "rewriter.pull_cheap_ite=true",
  "fp.spacer.q3.use_qgen=true",
  "fp.spacer.mbqi=false",
  "fp.spacer.ground_pobs=false",
];
/** Without these, Z3's proof is about clauses that it has rewritten. */
const PROOF_FLAGS = ["fp.xform.slice=false", "fp.xform.inline_linear=false", "fp.xform.inline_eager=false"];
/** Within a script of many queries, each gets only this much work, so that none holds up the rest. */
const BATCH_FLAG = "rlimit=250000";
/** The fewest queries that are worth one script. */
const BATCH = 8;
const GOAL = "(declare-fun |error_target_";
/** @type {NodeJS.Signals[]} */
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];

/**
 * @typedef {object} Query
 * @property {string} file where its text is
 * @property {string} contract the same for queries that differ only in their goal
 * @property {string} goal
 * @property {boolean} isHorn false for the bounded engine, which a pragma can switch on
 * @property {"sat" | "unsat" | "unknown" | "error"} [verdict] of Horn clauses, `sat` means safe
 * @property {string} output what the solver printed: a model after `sat`, a proof after `unsat`
 */

/**
 * A query as the clauses of its contract, and its own goal. It also holds the goals of those before
 * it, which nothing uses.
 * @param {string} text
 */
function split(text) {
  const first = text.indexOf(GOAL);
  if (first < 0) return { clauses: text, goal: "" };
  return { clauses: text.slice(0, first), goal: text.slice(text.lastIndexOf(GOAL)) };
}

/** @param {string} text */
function hash(text) {
  return createHash("sha256").update(text).digest("hex");
}

/**
 * Does `work` for each of `items`, at most `jobs` at a time.
 * @template Item
 * @param {number} jobs
 * @param {Item[]} items
 * @param {(item: Item) => Promise<void>} work
 */
async function inParallel(jobs, items, work) {
  const queue = items.values();
  const worker = async () => {
    for (const item of queue) await work(item);
  };
  await Promise.all(items.slice(0, jobs).map(worker));
}

/** @param {string} file */
function isProgram(file) {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return isFile(file);
  } catch {
    return false;
  }
}

/** @param {string} name a path, or a name to look for on the `PATH` */
function findProgram(name) {
  const isPath = path.basename(name) !== name;
  const folders = isPath ? [""] : (process.env.PATH ?? "").split(path.delimiter);
  const program = folders.map((folder) => path.resolve(folder, name)).find(isProgram);
  if (!program) throw new UsageError(isPath ? `there is no program ${name}` : `no ${name} is on the PATH`);
  return program;
}

class Solver {
  /** @param {import("./options").Options} options */
  constructor({ solver = "z3", jobs, seconds }) {
    this.program = findProgram(solver);
    // Z3 leaves its Horn engine at a `push`.
    this.takesScripts = path.basename(fs.realpathSync(this.program)).startsWith("dlia2-chc");
    this.jobs = jobs;
    this.seconds = seconds;
    /** @type {Map<string, Query>} */
    this.queries = new Map();
    /** @type {Set<import("node:child_process").ChildProcess>} */
    this.children = new Set();
    this.isEnding = false;
    this.folder = fs.mkdtempSync(path.join(os.tmpdir(), "check-"));
    process.on("exit", () => this.end());
    for (const signal of SIGNALS) {
      process.once(signal, () => {
        this.end();
        // The driver waits for its children, so that none is left as a zombie, and starts no more.
        this.isEnding = true;
        const exits = [...this.children].map((child) => new Promise((resolve) => child.on("exit", resolve)));
        Promise.race([Promise.all(exits), sleep(1000)]).then(() => process.kill(process.pid, signal));
      });
    }
  }

  /** Leaves no process and no file behind. */
  end() {
    showProgress("");
    for (const child of this.children) child.kill("SIGKILL");
    fs.rmSync(this.folder, { recursive: true, force: true });
  }

  /**
   * The query of this text. A new one has no verdict before `solvePending`.
   * @param {string} text
   * @returns {Query}
   */
  query(text) {
    const { clauses, goal } = split(text);
    const contract = hash(clauses);
    // The compiler leaves out some goals once another is violated, and numbers the rest anew.
    const key = contract + hash(goal.replace(/(?<=[ |]error_target_)\d+(?=[ |)])/g, ""));
    let query = this.queries.get(key);
    if (!query) {
      const file = path.join(this.folder, `${this.queries.size}.smt2`);
      fs.writeFileSync(file, text);
      query = { file, contract, goal, isHorn: text.includes("(set-logic HORN)"), output: "" };
      this.queries.set(key, query);
    }
    return query;
  }

  async solvePending() {
    const all = [...this.queries.values()];
    const pending = () => all.filter(({ verdict }) => !verdict);
    const start = Date.now();
    const show = () => {
      const done = all.filter(({ verdict }) => verdict).length;
      showProgress(`solving: ${done} of ${all.length} queries, ${Math.round((Date.now() - start) / 1000)} s`);
    };
    const clock = setInterval(show, 1000).unref();
    await inParallel(this.jobs, this.batches(pending()), (batch) => this.solveTogether(batch));
    await inParallel(this.jobs, pending(), (query) => {
      show();
      return this.solve(query);
    });
    clearInterval(clock);
  }

  /**
   * The queries about each contract, in as many parts as keep the jobs busy.
   * @param {Query[]} queries
   */
  batches(queries) {
    const own = queries.filter(({ isHorn, goal }) => this.takesScripts && isHorn && goal);
    const size = Math.max(BATCH, Math.ceil(own.length / this.jobs));
    return [...new Set(own.map(({ contract }) => contract))].flatMap((contract) => {
      const group = own.filter((query) => query.contract === contract);
      const count = group.length < BATCH ? 0 : Math.max(1, Math.floor(group.length / size));
      return [...Array(count).keys()].map((part) => group.filter((_, at) => at % count === part));
    });
  }

  /**
   * Proves those of `queries` that are easy, in one run that reads their contract once.
   * @param {Query[]} queries
   */
  async solveTogether(queries) {
    const file = `${queries[0].file}.batch.smt2`;
    const { clauses } = split(fs.readFileSync(queries[0].file, "utf8"));
    const goals = queries.map(({ goal }) => `(push 1)${goal}\n(pop 1)(echo ";")\n`);
    fs.writeFileSync(file, clauses + goals.join(""));
    const { output } = await this.run([BATCH_FLAG, "-model", file]);
    // What follows the last mark may be cut off.
    for (const [at, answer] of output.split(/^;\n/m).slice(0, -1).entries()) {
      if (answer.startsWith("sat\n")) Object.assign(queries[at], { verdict: "sat", output: answer });
    }
  }

  /** @param {Query} query */
  async solve(query) {
    const { output, complaint } = await this.run([...(query.isHorn ? ["-model"] : []), query.file]);
    const word = /^\w*/.exec(output)?.[0];
    const verdict = word === "timeout" ? "unknown" : word;
    query.output = output;
    if (verdict === "unsat" && query.isHorn) {
      // The proof has a run of its own, so the verdict stands even if it takes too long.
      const file = `${query.file}.proof.smt2`;
      fs.writeFileSync(file, `(set-option :produce-proofs true)${fs.readFileSync(query.file, "utf8")}(get-proof)\n`);
      query.output = (await this.run([...PROOF_FLAGS, file])).output;
    }
    query.verdict = verdict === "sat" || verdict === "unsat" || verdict === "unknown" ? verdict : "error";
    if (query.verdict === "error") {
      showProgress("");
      console.error(`error: ${this.program} gave no verdict: ${`${output}\n${complaint}`.trim()}`);
    }
  }

  /**
   * @param {string[]} args
   * @returns {Promise<{ output: string, complaint: string }>}
   */
  run(args) {
    // The solver has a limit of its own for the case that the driver is killed outright.
    const limit = `-T:${Math.ceil(this.seconds) + 1}`;
    const child = spawn(this.program, [...FLAGS, limit, ...args], { stdio: ["ignore", "pipe", "pipe"] });
    this.children.add(child);
    let output = "";
    let complaint = "";
    child.stdout.setEncoding("utf8").on("data", (text) => (output += text));
    child.stderr.setEncoding("utf8").on("data", (text) => (complaint += text));
    child.on("error", ({ message }) => (complaint += message));
    const timer = setTimeout(() => {
      output ||= "unknown\n";
      child.kill("SIGKILL");
      // If the solver is a script, a child of it may keep the pipes open.
      child.stdout.destroy();
      child.stderr.destroy();
    }, this.seconds * 1000);
    return new Promise((resolve) => {
      child.on("close", (code, signal) => {
        clearTimeout(timer);
        this.children.delete(child);
        if (this.isEnding) return;
        resolve({ output, complaint: complaint || `it ended with ${signal ?? `code ${code}`}` });
      });
    });
  }
}

module.exports = { Solver };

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
/** @type {NodeJS.Signals[]} */
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];

/**
 * @typedef {object} Query
 * @property {string} file where its text is
 * @property {boolean} isHorn false for the bounded engine, which a pragma can switch on
 * @property {"sat" | "unsat" | "unknown" | "error"} [verdict] of Horn clauses, `sat` means safe
 * @property {string} output what the solver printed: a model after `sat`, a proof after `unsat`
 */

/**
 * A text that is equal for queries that ask the same. Each query also holds the goals of those
 * before it, which nothing uses, and numbers its own after them. The compiler leaves out some goals
 * once another is violated, and without this all later queries would be solved again.
 * @param {string} text
 */
function keyOf(text) {
  const goal = "(declare-fun |error_target_";
  const first = text.indexOf(goal);
  const hash = createHash("sha256");
  if (first < 0) return hash.update(text).digest("hex");
  const own = text.slice(text.lastIndexOf(goal)).replace(/(?<=[ |]error_target_)\d+(?=[ |)])/g, "");
  return hash.update(text.slice(0, first)).update(own).digest("hex");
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
    const key = keyOf(text);
    let query = this.queries.get(key);
    if (!query) {
      const file = path.join(this.folder, `${this.queries.size}.smt2`);
      fs.writeFileSync(file, text);
      query = { file, isHorn: text.includes("(set-logic HORN)"), output: "" };
      this.queries.set(key, query);
    }
    return query;
  }

  async solvePending() {
    const all = [...this.queries.values()];
    const pending = all.filter(({ verdict }) => !verdict);
    const start = Date.now();
    const show = () => {
      const done = all.filter(({ verdict }) => verdict).length;
      showProgress(`solving: ${done} of ${all.length} queries, ${Math.round((Date.now() - start) / 1000)} s`);
    };
    const queue = pending.values();
    const work = async () => {
      for (const query of queue) {
        show();
        await this.solve(query);
      }
    };
    const clock = setInterval(show, 1000).unref();
    await Promise.all(pending.slice(0, this.jobs).map(work));
    clearInterval(clock);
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

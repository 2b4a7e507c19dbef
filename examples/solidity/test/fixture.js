// Projects in temporary folders, and runs of the driver on them.
"use strict";

const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");

const CHECK = path.join(__dirname, "../check.js");
/** The pinned Z3, unless `SOLVER` names another program, such as dlia2-chc. */
const SOLVER = process.env.SOLVER ?? path.join(__dirname, "../../../target/z3/bin/z3");
const HEADER = "// SPDX-License-Identifier: MIT\npragma solidity ^0.8.0;\n";

const parent = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "driver-test-")));
process.on("exit", () => fs.rmSync(parent, { recursive: true }));

/** Writes files into a new folder. Solidity gets two lines in front, and a script can be run. */
function project(files) {
  const root = fs.mkdtempSync(path.join(parent, "project-"));
  for (const [name, text] of Object.entries(files)) {
    const file = path.join(root, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.writeFileSync(file, name.endsWith(".sol") ? HEADER + text : text, { mode: 0o755 });
  }
  return root;
}

function check(cwd, args, env = {}) {
  const options = { cwd, encoding: "utf8", timeout: 120_000, env: { ...process.env, ...env } };
  const { stdout: out, stderr: err, status: code } = spawnSync(process.execPath, [CHECK, ...args], options);
  return { out, err, code };
}

/** The message whose place is `FILE:LINE`, which must be the only one there. */
function messageAt(out, place) {
  const found = out.split("\n\n").filter((message) => message.includes(`--> ${place}:`));
  if (found.length !== 1) throw new Error(`${found.length} messages at ${place} in:\n${out}`);
  return found[0];
}

module.exports = { CHECK, SOLVER, check, messageAt, project };

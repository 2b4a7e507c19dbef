// The layout of a Foundry, Hardhat or plain project: its root, its settings and its own files.
"use strict";

const fs = require("node:fs");
const path = require("node:path");
const { UsageError } = require("./options");

const HARDHAT_CONFIGS = ["js", "cjs", "mjs", "ts", "cts", "mts"].map((end) => `hardhat.config.${end}`);

/** @param {string} file */
function stat(file) {
  try {
    return fs.statSync(file);
  } catch {
    return undefined;
  }
}

/** @param {string} file */
const isFile = (file) => stat(file)?.isFile() ?? false;

/** @param {string} folder */
const isFolder = (folder) => stat(folder)?.isDirectory() ?? false;

/**
 * @param {string} folder an absolute path
 * @returns {string[]} the folder and all above it, the nearest first
 */
function ancestors(folder) {
  const parent = path.dirname(folder);
  return parent === folder ? [folder] : [folder, ...ancestors(parent)];
}

/**
 * @param {string} folder
 * @param {string[]} names
 */
const hasAny = (folder, names) => names.some((name) => isFile(path.join(folder, name)));

/**
 * The root of the project that a folder lies in.
 * @param {string} folder an absolute path
 */
function findRoot(folder) {
  const above = ancestors(folder);
  return (
    above.find((each) => hasAny(each, ["foundry.toml", "remappings.txt", ...HARDHAT_CONFIGS])) ??
    above.find((each) => each === process.cwd() || hasAny(each, ["package.json"])) ??
    folder
  );
}

/**
 * What `foundry.toml` says in the profile that is in force, or Foundry's defaults.
 * @param {string} root
 * @returns {{ src: string, libs: string[], remappings: string[], detects: boolean }}
 */
function foundrySettings(root) {
  const file = path.join(root, "foundry.toml");
  /** @type {Record<string, unknown>} */
  let settings = {};
  if (isFile(file)) {
    const toml = require("smol-toml");
    try {
      const profiles = Object(toml.parse(fs.readFileSync(file, "utf8").trimStart()).profile);
      settings = { ...profiles.default, ...profiles[process.env.FOUNDRY_PROFILE ?? "default"] };
    } catch (error) {
      throw new UsageError(`${file}: ${/** @type {Error} */ (error).message}`);
    }
  }
  const hasOnlyContracts = !isFolder(path.join(root, "src")) && isFolder(path.join(root, "contracts"));
  const { src = hasOnlyContracts ? "contracts" : "src", libs = ["lib"], remappings = [] } = settings;
  if (typeof src !== "string" || !isTexts(libs) || !isTexts(remappings)) {
    throw new UsageError(`${file}: src must be a string, and libs and remappings lists of strings`);
  }
  return { src, libs, remappings, detects: settings.auto_detect_remappings !== false };
}

/**
 * @param {unknown} value
 * @returns {value is string[]}
 */
const isTexts = (value) => Array.isArray(value) && value.every((item) => typeof item === "string");

/**
 * The Solidity files of a folder, without its dependencies. At the root of a Foundry or Hardhat
 * project they are those of its source folder, which leaves out tests and scripts.
 * @param {string} folder
 */
function filesOf(folder) {
  const { src, libs } = foundrySettings(folder);
  const dependencies = libs.map((lib) => path.resolve(folder, lib));
  const isRoot = findRoot(fs.realpathSync(folder)) === fs.realpathSync(folder);
  const visited = new Set();
  /** @type {(current: string) => string[]} */
  const walk = (current) => {
    // A link may lead back to a folder above it.
    if (!isFolder(current) || visited.has(fs.realpathSync(current))) return [];
    visited.add(fs.realpathSync(current));
    return fs.readdirSync(current).sort().flatMap((name) => {
      const entry = path.join(current, name);
      if (name.startsWith(".") || name === "node_modules") return [];
      if (isRoot && dependencies.includes(path.resolve(entry))) return [];
      return name.endsWith(".sol") && isFile(entry) ? [entry] : walk(entry);
    });
  };
  if (hasAny(folder, ["foundry.toml"])) return walk(path.isAbsolute(src) ? src : path.join(folder, src));
  const contracts = path.join(folder, "contracts");
  return walk(hasAny(folder, HARDHAT_CONFIGS) && isFolder(contracts) ? contracts : folder);
}

module.exports = { ancestors, filesOf, findRoot, foundrySettings, isFile, isFolder };

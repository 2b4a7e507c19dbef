// Chooses the contracts, and compiles each file that has some with the model checker.
//
// The files are compiled one at a time. Together, a contract would be checked again for every file
// that imports it.
"use strict";

const fs = require("node:fs");
const path = require("node:path");
const { compile } = require("./compiler");
const { UsageError } = require("./options");

/** @typedef {import("./sources").Source} Source */
/** @typedef {import("./options").Options} Options */

/** A file, with the contracts of it that are to be checked. */
class Unit {
  /**
   * @param {Source} source
   * @param {string[]} contracts
   * @param {Options} options
   */
  constructor(source, contracts, { targets, invariants, showUnsupported }) {
    const needed = new Set([source]);
    for (const { imported } of needed) imported.forEach((each) => needed.add(each));
    this.shown = source.shown;
    this.sources = [...needed];
    const checker = {
      engine: "chc",
      // With "z3", solc-js would use the Z3 that is built into it.
      solvers: ["smtlib2"],
      contracts: { [source.name]: contracts },
      targets,
      invariants,
      showProvedSafe: true,
      showUnproved: true,
      showUnsupported,
    };
    this.settings = {
      remappings: this.sources.flatMap(({ remappings }) => remappings),
      modelChecker: contracts.length > 0 ? checker : undefined,
    };
  }

  /**
   * @param {(query: string) => string} answer what the compiler is told for each of its queries
   * @param {object} settings further ones
   */
  compile(answer, settings = {}) {
    const missing = new Map(this.sources.flatMap((source) => [...source.missing]));
    return compile(
      this.sources,
      { ...this.settings, ...settings },
      {
        import: (/** @type {string} */ name) => ({ error: missing.get(name) ?? "File not found." }),
        smtSolver: (/** @type {string} */ query) => ({ contents: answer(query) }),
      },
    );
  }
}

/**
 * The contracts that `--contract` means. Those of the given files hide imported ones of their name.
 * @param {Source[]} sources
 * @param {string} choice `NAME` or `FILE:NAME`
 */
function findContracts(sources, choice) {
  const colon = choice.lastIndexOf(":");
  const name = choice.slice(colon + 1);
  const file = choice.slice(0, Math.max(colon, 0));
  /** @param {Source} source */
  const isInFile = (source) =>
    [path.resolve(file), path.resolve(source.rules.root, file)].some(
      (each) => fs.existsSync(each) && fs.realpathSync(each) === source.file,
    );
  const found = sources.filter((source) => source.contracts.includes(name) && (!file || isInFile(source)));
  if (found.length === 0) {
    const known = sources.flatMap((source) => (source.isGiven ? source.contracts : []));
    throw new UsageError(`there is no contract ${choice} to deploy; the files have ${known.join(", ") || "none"}`);
  }
  const given = found.filter(({ isGiven }) => isGiven);
  return (given.length > 0 ? given : found).map((source) => ({ source, name }));
}

/**
 * @param {Source[]} sources
 * @param {Options} options
 */
function chooseUnits(sources, options) {
  const given = sources.filter(({ isGiven }) => isGiven);
  // The contract may be in a file that was not found, which the compiler is then to report.
  if (options.contracts.length === 0 || sources.some(({ missing }) => missing.size > 0)) {
    return given.map((source) => new Unit(source, source.contracts, options));
  }
  const chosen = options.contracts.flatMap((choice) => findContracts(sources, choice));
  return [...new Set(chosen.map(({ source }) => source))].map((source) => {
    const names = chosen.filter((each) => each.source === source).map(({ name }) => name);
    return new Unit(source, [...new Set(names)], options);
  });
}

module.exports = { Unit, chooseUnits };

// Reads the given files and all that they import.
//
// The compiler knows each file by its real path, so a file that is reached in two ways is read once.
// Each import gets a remapping of its own, which leads to that name.
"use strict";

const fs = require("node:fs");
const path = require("node:path");
const { WITH_TREES, compile, isError } = require("./compiler");
const { Imports } = require("./imports");
const { UsageError } = require("./options");
const { filesOf, findRoot, isFile, isFolder } = require("./project");

/**
 * @typedef {object} Source
 * @property {string} file its real path
 * @property {string} name what the compiler calls it
 * @property {string} shown what the output calls it
 * @property {string} content
 * @property {boolean} isGiven whether the command line names it, or its folder
 * @property {Imports} rules
 * @property {Source[]} imported
 * @property {string[]} remappings
 * @property {Map<string, string>} missing for each import that leads nowhere, why
 * @property {string[]} contracts those that can be deployed
 */

/**
 * The files that the command line names, each with the root of its project.
 * @param {string[]} paths
 */
function givenFiles(paths) {
  return paths.flatMap((given) => {
    if (!fs.existsSync(given)) throw new UsageError(`there is no file ${given}`);
    const files = isFolder(given) ? filesOf(given) : [given];
    if (files.length === 0) throw new UsageError(`there is no Solidity source in ${given}`);
    const root = findRoot(fs.realpathSync(isFolder(given) ? given : path.dirname(given)));
    return files.map((file) => ({ file, root }));
  });
}

/**
 * @param {string[]} files
 * @returns {string} the reason for the compiler's message, in the words of the native compiler
 */
function notFound(files) {
  const likely = files.filter((file, index) => index === 0 || isFolder(file.replace(/(?<=node_modules).*/s, "")));
  const places = [...new Set(likely)].map((file) => `"${path.relative("", file)}"`);
  return `File not found. Searched the following locations: ${places.join(", ")}.`;
}

/**
 * @param {string[]} paths files and folders
 * @param {string[]} flags the values of `--remap`
 * @returns {{ sources: Source[], errors: import("./compiler").Message[] }} with the syntax errors
 */
function readSources(paths, flags) {
  /** @type {Map<string, Source>} */
  const sources = new Map();
  /** @type {(shown: string, rules: Imports, isGiven: boolean) => Source} */
  const read = (shown, rules, isGiven) => {
    // A pipe, such as /dev/stdin, has no real path.
    const file = isFile(shown) ? fs.realpathSync(shown) : path.resolve(shown);
    const known = sources.get(file);
    if (known) return known;
    // A remapping cannot hold a colon or an equals sign.
    const name = file.replace(/[%:=\\]/g, encodeURIComponent);
    const content = fs.readFileSync(shown, "utf8");
    const found = { imported: [], remappings: [], missing: new Map(), contracts: [] };
    const source = { file, name, shown, content, isGiven, rules, ...found };
    sources.set(file, source);
    return source;
  };
  /** @type {(source: Source, directive: import("./compiler").Node) => void} */
  const follow = (source, directive) => {
    const { name, files } = source.rules.candidates(source.file, directive.file);
    const file = files.find(isFile);
    const imported = file && read(path.relative("", file), source.rules, false);
    if (imported) source.imported.push(imported);
    else source.missing.set(name, notFound(files));
    source.remappings.push(`${source.name}:${directive.absolutePath}=${imported ? imported.name : name}`);
  };

  /** @type {Map<string, Imports>} */
  const projects = new Map();
  for (const { file, root } of givenFiles(paths)) {
    const rules = projects.get(root) ?? new Imports(root, flags);
    projects.set(root, rules);
    read(file, rules, true);
  }
  for (let parsed = 0; parsed < sources.size; ) {
    const fresh = [...sources.values()].slice(parsed);
    parsed = sources.size;
    const { messages, trees } = compile(fresh, { stopAfter: "parsing", ...WITH_TREES });
    if (messages.some(isError)) return { sources: [...sources.values()], errors: messages };
    for (const source of fresh) {
      for (const node of trees.get(source.name)?.nodes ?? []) {
        if (node.nodeType === "ImportDirective") follow(source, node);
        const isContract = node.nodeType === "ContractDefinition" && node.contractKind !== "interface";
        if (isContract && !node.abstract) source.contracts.push(node.name);
      }
    }
  }
  return { sources: [...sources.values()], errors: [] };
}

module.exports = { readSources };

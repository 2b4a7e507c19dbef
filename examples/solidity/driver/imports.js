// Where an import may lead: remappings, Foundry's `lib` folder and `node_modules`.
"use strict";

const fs = require("node:fs");
const path = require("node:path");
const { UsageError } = require("./options");
const { ancestors, foundrySettings, isFile, isFolder } = require("./project");

/**
 * In the files whose path starts with `context`, an import that starts with `prefix` has `target`
 * in its place, and is then relative to `base`.
 * @typedef {{ context: string, prefix: string, target: string, base: string }} Remapping
 */

/**
 * @param {string} text `[CONTEXT:]PREFIX=TARGET`
 * @param {string} base
 * @param {string} origin where the text stands, for a message
 * @returns {Remapping}
 */
function parseRemapping(text, base, origin) {
  const match = /^(?:([^:=]*):)?([^=]+)=(.*)$/.exec(text.trim());
  if (!match) throw new UsageError(`${origin}: "${text}" is not of the form [CONTEXT:]PREFIX=TARGET`);
  const [, scope = "", prefix, target] = match;
  const context = scope && path.resolve(base, scope) + (scope.endsWith("/") ? path.sep : "");
  // Foundry supplies the slash that `name/=lib/name` lacks.
  const slash = prefix.endsWith("/") && target !== "" && !target.endsWith("/") ? "/" : "";
  return { context, prefix, target: target + slash, base };
}

/**
 * The remappings that a project or a dependency states, the strongest first.
 * @param {string} root
 */
function statedRemappings(root) {
  const file = path.join(root, "remappings.txt");
  const lines = isFile(file) ? fs.readFileSync(file, "utf8").split("\n").map((line) => line.trim()) : [];
  const toml = path.join(root, "foundry.toml");
  return [
    ...lines.filter((line) => line && !line.startsWith("#")).map((line) => parseRemapping(line, root, file)),
    ...foundrySettings(root).remappings.map((text) => parseRemapping(text, root, toml)),
  ];
}

/**
 * The remappings that the dependencies in `lib` give rise to, and those in their own `lib`, the
 * nearest first. Each holds everywhere, and also has a copy for the dependency that it comes from,
 * which wins there.
 * @param {string} root
 */
function detectRemappings(root) {
  /** @type {Remapping[]} */
  const found = [];
  const owners = new Set([root]);
  for (const owner of owners) {
    const own = owner === root ? [] : statedRemappings(owner);
    for (const lib of foundrySettings(owner).libs) {
      const base = path.resolve(owner, lib);
      if (path.basename(base) === "node_modules" || !isFolder(base)) continue;
      for (const name of fs.readdirSync(base).sort()) {
        const dependency = path.join(base, name);
        if (!isFolder(dependency)) continue;
        owners.add(fs.realpathSync(dependency));
        for (const part of [foundrySettings(dependency).src, "."]) {
          own.push({ context: "", prefix: `${name}/`, target: `${name}/${part}/`, base });
        }
      }
    }
    found.push(...own);
    if (owner === root) continue;
    found.push(...own.map((each) => ({ ...each, context: each.context || owner + path.sep })));
  }
  return found;
}

/**
 * The remappings that apply, in the compiler's order: the longest context, then the longest prefix.
 * @param {Remapping[]} remappings
 * @param {string} importer
 * @param {string} name
 */
function matching(remappings, importer, name) {
  return remappings
    .filter(({ context, prefix }) => importer.startsWith(context) && name.startsWith(prefix))
    .sort((a, b) => b.context.length - a.context.length || b.prefix.length - a.prefix.length)
    .map(({ prefix, target, base }) => ({ name: target + name.slice(prefix.length), base }));
}

/** The rules by which one project finds its imports. */
class Imports {
  /**
   * @param {string} root
   * @param {string[]} flags the values of `--remap`
   */
  constructor(root, flags) {
    this.root = root;
    this.flags = flags.map((text) => parseRemapping(text, process.cwd(), "--remap")).reverse();
    /** @type {Remapping[] | undefined} */
    this.stated = undefined;
    /** @type {Remapping[] | undefined} */
    this.detected = undefined;
  }

  /**
   * The files that an import may mean, of which the first that exists counts, and the name that it
   * has after remapping.
   * @param {string} importer the real path of the file that has the import
   * @param {string} written
   * @returns {{ name: string, files: string[] }}
   */
  candidates(importer, written) {
    const folder = path.dirname(importer);
    if (/^\.\.?\//.test(written)) {
      const file = path.resolve(folder, written);
      return { name: path.relative("", file), files: [file] };
    }
    const inPackages = (/** @type {string} */ name) =>
      [...ancestors(folder), ...ancestors(this.root)].map((each) => path.resolve(each, "node_modules", name));

    this.stated ??= statedRemappings(this.root);
    const [stated] = [this.flags, this.stated].flatMap((each) => matching(each, importer, written));
    if (stated) {
      // Hardhat lets the target be a package.
      return { name: stated.name, files: [path.resolve(stated.base, stated.name), ...inPackages(stated.name)] };
    }
    this.detected ??= foundrySettings(this.root).detects ? detectRemappings(this.root) : [];
    const inLibs = matching(this.detected, importer, written).map(({ base, name }) => path.resolve(base, name));
    return { name: written, files: [path.resolve(this.root, written), ...inLibs, ...inPackages(written)] };
  }
}

module.exports = { Imports };

// Reads SMT-LIB text. Nothing here recurses, since a proof is as deep as it is long.
"use strict";

/** @typedef {string | Terms} Term */
/** @typedef {Term[]} Terms */

const TOKENS = /[()]|\|[^|]*\||"[^"]*"|;.*|[^\s()|";]+/g;

/**
 * The terms of a text, with each `let` replaced by its body, in which the bound terms are shared.
 * A term that the text leaves open is dropped.
 * @param {string} text
 * @returns {Terms}
 */
function parseTerms(text) {
  /** @type {Terms[]} */
  const open = [[]];
  /** @type {Map<Term, Terms>} for each name its bindings, the innermost last */
  const bound = new Map();
  /** @type {(list: Terms | undefined, length: number) => boolean} */
  const isLet = (list, length) => list?.[0] === "let" && list.length === length;
  for (const [token] of text.matchAll(TOKENS)) {
    const list = open[open.length - 1];
    if (token === "(") {
      open.push([]);
    } else if (token === ")") {
      if (open.length === 1) break;
      open.pop();
      const parent = open[open.length - 1];
      if (isLet(list, 3)) for (const [name] of list[1]) bound.get(name)?.pop();
      if (isLet(parent, 1)) for (const [name, term] of list) bound.set(name, [...(bound.get(name) ?? []), term]);
      parent.push(isLet(list, 3) ? list[2] : list);
    } else if (!token.startsWith(";")) {
      const name = token.replace(/^\|(.*)\|$/s, "$1");
      const isBeingBound = list.length === 0 && isLet(open.at(-3), 1);
      list.push(isBeingBound ? name : (bound.get(name)?.at(-1) ?? name));
    }
  }
  return open[0];
}

/**
 * The definitions of a model, each with the names that it defines, on one line and without comments.
 * @param {string} model
 */
function definitionsOf(model) {
  const definitions = [];
  /** @type {string[]} */
  let tokens = [];
  let depth = 0;
  for (const [token] of model.matchAll(TOKENS)) {
    if (depth === 0 && token.startsWith("define-fun")) {
      [tokens, depth] = [["(", token], 1];
    } else if (depth > 0 && !token.startsWith(";")) {
      tokens.push(token);
      depth += Number(token === "(") - Number(token === ")");
      if (depth === 0) definitions.push(tokens);
    }
  }
  return definitions.map((all) => {
    const text = all.join(" ").replaceAll("( ", "(").replaceAll(" )", ")");
    const [[command, head]] = parseTerms(text);
    const names = command === "define-funs-rec" ? [...head].map(([name]) => name) : [head];
    return { names: names.map(String), text, symbols: new Set(all.map((token) => token.replaceAll("|", ""))) };
  });
}

/**
 * The function that a term applies, or the term itself if it is a name.
 * @param {Term} term
 */
const headOf = (term) => (typeof term === "string" ? term : term[0]);

module.exports = { definitionsOf, headOf, parseTerms };

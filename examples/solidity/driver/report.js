// Prints the messages, and counts the results.
"use strict";

const { CODES, isError, isUnproved, isViolation, placeOf } = require("./compiler");
const { showProgress } = require("./progress");

/** @typedef {import("./compiler").Message} Message */

/** @param {Message} message */
const isSafe = ({ errorCode }) => errorCode === CODES.safe;

/** @param {Message} message */
const isUndecided = (message) => isUnproved(message) && message.message.includes(" might happen here.");

/**
 * One result for each check, in the order of the sources. A check that several contracts inherit
 * has a result for each, and the worst counts.
 * @param {Message[]} messages
 */
function resultsOf(messages) {
  /** @type {Map<string, Message>} */
  const results = new Map();
  for (const message of [isViolation, isUndecided, isSafe].flatMap((kind) => messages.filter(kind))) {
    const check = placeOf(message) + message.message.replace(/ (happens here|might happen here|check is safe).*/s, "");
    if (!results.has(check)) results.set(check, message);
  }
  const at = (/** @type {Message} */ message) => message.sourceLocation ?? { file: "", start: 0 };
  return [...results.values()].sort((a, b) => at(a).file.localeCompare(at(b).file) || at(a).start - at(b).start);
}

/**
 * A function that replaces the compiler's names for the files by the user's.
 * @param {import("./sources").Source[]} sources
 * @returns {(text: string) => string}
 */
function renaming(sources) {
  const shown = new Map(sources.map((source) => [source.name, source.shown]));
  const names = [...shown.keys()].sort((a, b) => b.length - a.length);
  const pattern = new RegExp(names.map((name) => name.replace(/[^\w/]/g, "\\$&")).join("|"), "g");
  return (text) => text.replace(pattern, (name) => shown.get(name) ?? name);
}

/**
 * @param {{ messages: Message[], proved: boolean }} outcome
 * @param {import("./sources").Source[]} sources
 * @returns {number} the exit code
 */
function report({ messages, proved }, sources) {
  showProgress("");
  const results = resultsOf(messages);
  const others = messages.filter((each) => !isSafe(each) && !isViolation(each) && !isUndecided(each));
  const isInfo = (/** @type {Message} */ { severity }) => severity === "info";
  const ordered = [...others.filter((each) => !isInfo(each)), ...others.filter(isInfo), ...results];
  const rename = renaming(sources);
  // Each file that imports another repeats its warnings.
  for (const text of new Set(ordered.map(({ formattedMessage }) => formattedMessage))) {
    console.log(`${rename(text).trimEnd()}\n`);
  }
  if (!messages.some(isError)) {
    const [safe, violated, undecided] = [isSafe, isViolation, isUndecided].map((kind) => results.filter(kind).length);
    const counts = `${safe} proved, ${violated} violated, ${undecided} undecided`;
    console.error(results.length > 0 ? counts : "nothing to check");
  }
  return proved ? 0 : 1;
}

module.exports = { report };

// The compiler's JSON interface.
"use strict";

/**
 * @typedef {object} Message
 * @property {"error" | "warning" | "info"} severity
 * @property {string} message
 * @property {string} formattedMessage
 * @property {string} [errorCode]
 * @property {{ file: string, start: number, end: number }} [sourceLocation]
 */

/**
 * A node of the compiler's syntax tree. Its other fields depend on `nodeType`.
 * @typedef {{ id: number, nodeType: string, [field: string]: any }} Node
 */

/** The codes of the messages that the driver reads. */
const CODES = { safe: "9576", invariants: "1180", solverFailed: "1218" };

/**
 * @param {{ name: string, content: string }[]} sources
 * @param {object} settings
 * @param {object} callbacks
 * @returns {{ messages: Message[], trees: Map<string, Node> }}
 */
function compile(sources, settings, callbacks = {}) {
  // Loading takes half a second, which `--help` and wrong usage need not wait for.
  const solc = require("solc");
  const contents = Object.fromEntries(sources.map(({ name, content }) => [name, { content }]));
  const input = { language: "Solidity", sources: contents, settings };
  const output = JSON.parse(solc.compile(JSON.stringify(input), callbacks));
  const trees = new Map(Object.entries(output.sources ?? {}).map(([name, { ast }]) => [name, ast]));
  return { messages: output.errors ?? [], trees };
}

/** The setting that asks for the syntax trees. */
const WITH_TREES = { outputSelection: { "*": { "": ["ast"] } } };

/** @param {Message} message */
const isError = ({ severity }) => severity === "error";

/**
 * Whether a message is about a check that fails or was not decided.
 * @param {Message} message
 */
const isUnproved = ({ severity, message }) => severity === "warning" && message.startsWith("CHC");

/** @param {Message} message */
const isViolation = (message) => isUnproved(message) && message.message.includes(" happens here.");

/**
 * A text that is equal for messages about the same place.
 * @param {Message} message
 */
const placeOf = ({ sourceLocation: at }) => `${at?.file}:${at?.start}:${at?.end}`;

module.exports = { CODES, WITH_TREES, compile, isError, isUnproved, isViolation, placeOf };

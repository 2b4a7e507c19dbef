// Reads the transactions off a proof, which the solver prints in Z3's form.
//
// The compiler has a predicate `interface` for the states between transactions, and a `summary` for
// each function. The error follows from a state and a summary, and so does each state, back to the
// summary of the constructor. Calls that come back from unknown code form a like chain of
// `nondet_interface`.
"use strict";

const { headOf, parseTerms } = require("./terms");
const { formatValue, formatWord } = require("./values");

/** @typedef {import("./terms").Term} Term */
/** @typedef {import("./declarations").Declarations} Declarations */
/** @typedef {import("./compiler").Node} Node */

/**
 * A step is `((_ hyper-res …) CLAUSE PREMISE… FACT)`.
 * @param {Term} term
 */
const isStep = (term) => Array.isArray(term) && Array.isArray(term[0]) && term[0][1] === "hyper-res";
/** @param {Term} step */
const factOf = (step) => step[step.length - 1];
/** @param {Term} step */
const predicateOf = (step) => String(headOf(factOf(step)));
/** @param {Term} step */
const premisesOf = (step) => (isStep(step) ? [...step.slice(2, -1)] : []);
/** @type {(step: Term, start: string) => Term | undefined} */
const premise = (step, start) => premisesOf(step).find((each) => predicateOf(each).startsWith(start));

/**
 * The steps that derive the summaries of the transactions, in the order in which they run.
 * @param {string} output
 */
function transactionsOf(output) {
  const [, response = []] = parseTerms(output);
  const proof = [...response].find((term) => term[0] === "proof");
  /** @type {Term | undefined} */
  let step = proof?.[1][1];
  while (step && !predicateOf(step).startsWith("error_target")) step = premisesOf(step)[0];
  const transactions = [];
  for (; step; step = premise(step, "interface")) {
    const summary = premise(step, "summary");
    if (summary) transactions.push(summary);
  }
  return transactions.reverse();
}

/**
 * The calls that unknown code makes back into the contract during a transaction, in their order.
 * @param {Term} transaction
 */
function reentrantCalls(transaction) {
  // What came before is a block or a chain, and the calls of a block are numbered in their order.
  /** @param {Term} step */
  const rank = (step) => Number(/^(?:summary|nondet_call)_(\d+)/.exec(predicateOf(step))?.[1] ?? -1);
  const calls = [];
  const rest = [{ step: transaction, depth: 0, isCall: false }];
  for (let next = rest.pop(); next; next = rest.pop()) {
    if (next.isCall) calls.push(next);
    const isChain = predicateOf(next.step).startsWith("nondet_interface");
    for (const step of premisesOf(next.step).sort((a, b) => rank(b) - rank(a))) {
      const isCall = isChain && predicateOf(step).startsWith("summary");
      rest.push({ step, depth: next.depth + Number(isCall), isCall });
    }
  }
  return calls;
}

/**
 * The parts of a summary. Its arguments are `… tx state VARIABLES INPUTS state VARIABLES …`, and its
 * name ends in the numbers of the function and the contract.
 * @param {Term} step
 * @param {Declarations} declarations
 */
function readSummary(step, declarations) {
  const [, functionId, contractId] = /(?:_(\d+))?_(\d+)$/.exec(predicateOf(step)) ?? [];
  const contract = declarations.nodes.get(Number(contractId));
  const isConstructor = predicateOf(step).startsWith("summary_constructor");
  /** @type {Node | undefined} */
  const called = isConstructor
    ? contract?.nodes.find((/** @type {Node} */ node) => node.kind === "constructor")
    : declarations.nodes.get(Number(functionId));
  const args = [...factOf(step)];
  const [before, after] = args.flatMap((term, index) => (headOf(term) === "state_type" ? [index] : []));
  if (!contract || after === undefined) return undefined;
  /** @type {Node[]} */
  const parameters = called?.parameters.parameters ?? [];
  const variables = declarations.stateVariables(contract);
  // A contract without a constructor has `state state VARIABLES VARIABLES` instead.
  const state = called ? args.slice(after + 1) : args.slice(after + 1 + variables.length);
  const inputs = args.slice(after - parameters.length, after);
  /** @type {(nodes: Node[], terms: Term[]) => { node: Node, text: string }[]} */
  const values = (nodes, terms) =>
    nodes.map((node, index) => ({ node, text: formatValue(terms[index], node.typeName, declarations) }));
  return {
    name: `${contract.name}.${called ? called.name || called.kind : "constructor"}`,
    isPayable: called?.stateMutability === "payable",
    environment: args[before - 1],
    inputs: values(parameters, inputs),
    state: values(variables, state).filter(({ node }) => !node.constant),
  };
}

/**
 * The names of the fields of `tx_type`, such as `msg.sender`, in the order of the query.
 * @param {string} query
 */
function environmentFields(query) {
  const [declaration] = parseTerms(/^\(declare-datatypes \(\(\|tx_type\|.*/m.exec(query)?.[0] ?? "");
  return declaration ? [...declaration[2][0][0]].map((field) => String(headOf(field))) : [];
}

/**
 * @param {NonNullable<ReturnType<typeof readSummary>>} summary
 * @param {string[]} fields
 * @param {Declarations} declarations
 */
function formatCall({ name, isPayable, environment, inputs }, fields, declarations) {
  const shown = fields.flatMap((field, index) => {
    const value = environment[index];
    const isRead = field === "msg.value" ? isPayable : declarations.environment.has(field);
    if (typeof value !== "string" || !(isRead || field === "msg.sender")) return [];
    const isAddress = ["msg.sender", "tx.origin", "block.coinbase"].includes(field);
    return [`${field}: ${isAddress || field === "msg.sig" ? formatWord(value) : value}`];
  });
  return `${name}(${inputs.map(({ text }) => text).join(", ")}){ ${shown.join(", ")} }`;
}

/**
 * A line for each call, and after each transaction but the last the variables that it has changed.
 * @param {string} query
 * @param {string} output `unsat` and the proof
 * @param {Declarations} declarations
 * @returns {string[] | undefined} nothing if the output holds no whole proof
 */
function formatTransactions(query, output, declarations) {
  const fields = environmentFields(query);
  const transactions = transactionsOf(output);
  const lines = [];
  /** @type {Map<Node, string>} */
  const state = new Map();
  for (const [index, transaction] of transactions.entries()) {
    const summary = readSummary(transaction, declarations);
    if (!summary) return undefined;
    lines.push(formatCall(summary, fields, declarations));
    for (const { step, depth } of reentrantCalls(transaction)) {
      const call = readSummary(step, declarations);
      if (!call) return undefined;
      lines.push(`${"    ".repeat(depth)}${formatCall(call, fields, declarations)} -- reentrant call`);
    }
    const changed = summary.state.filter(({ node, text }) => state.get(node) !== text);
    for (const { node, text } of changed) state.set(node, text);
    if (changed.length > 0 && index + 1 < transactions.length) {
      lines.push(`State: ${changed.map(({ node, text }) => `${node.name} = ${text}`).join(", ")}`);
    }
  }
  return lines.length > 0 ? lines : undefined;
}

module.exports = { formatTransactions };

// The parts of the driver that need no compiler.
"use strict";

const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const { Declarations } = require("../driver/declarations");
const { Imports } = require("../driver/imports");
const { UsageError, parseOptions } = require("../driver/options");
const { filesOf, findRoot, isFile } = require("../driver/project");
const { definitionsOf, parseTerms } = require("../driver/terms");
const { formatTransactions } = require("../driver/transactions");
const { formatValue } = require("../driver/values");
const { project } = require("./fixture");

/** The file that an import leads to, relative to the root. */
function resolve(root, importer, written, flags = []) {
  const file = new Imports(root, flags).candidates(path.join(root, importer), written).files.find(isFile);
  return file && path.relative(root, file);
}

test("packages are looked for upwards from the importing file", () => {
  const root = project({ "node_modules/p/A.sol": "", "node_modules/q/node_modules/p/A.sol": "" });
  assert.equal(resolve(root, "deep/down/C.sol", "p/A.sol"), "node_modules/p/A.sol");
  assert.equal(resolve(root, "node_modules/q/B.sol", "p/A.sol"), "node_modules/q/node_modules/p/A.sol");
  assert.equal(resolve(root, "C.sol", "./p/A.sol"), undefined);
});

test("a flag beats remappings.txt, which beats foundry.toml, which beats lib", () => {
  const names = ["flag", "text", "toml", "lib/p/src"];
  const root = project({
    ...Object.fromEntries(names.map((name) => [`${name}/A.sol`, ""])),
    "remappings.txt": "\uFEFF# Saved on Windows.\r\n\r\np/=text\r\n",
    "foundry.toml": "[profile.default]\nremappings = [\n  'p/=toml/', # the older copy\n]\n",
  });
  assert.equal(resolve(root, "C.sol", "p/A.sol", [`p/=${root}/flag/`]), "flag/A.sol");
  assert.equal(resolve(root, "C.sol", "p/A.sol"), "text/A.sol");
  fs.rmSync(path.join(root, "remappings.txt"));
  assert.equal(resolve(root, "C.sol", "p/A.sol"), "toml/A.sol");
  fs.rmSync(path.join(root, "foundry.toml"));
  assert.equal(resolve(root, "C.sol", "p/A.sol"), "lib/p/src/A.sol");
  fs.writeFileSync(path.join(root, "foundry.toml"), "[profile.default]\nauto_detect_remappings = false");
  assert.equal(resolve(root, "C.sol", "p/A.sol"), undefined);
});

test("the longest context wins, and then the longest prefix", () => {
  const root = project({
    "remappings.txt": "p/=a/\np/x/=b/\nold/:p/=c/\nq/=package/",
    ...Object.fromEntries(["a/x", "b", "c/x", "node_modules/package"].map((name) => [`${name}/A.sol`, ""])),
  });
  assert.equal(resolve(root, "older/C.sol", "p/x/A.sol"), "b/A.sol");
  assert.equal(resolve(root, "old/C.sol", "p/x/A.sol"), "c/x/A.sol");
  assert.equal(resolve(root, "C.sol", "q/A.sol"), "node_modules/package/A.sol");
});

test("a dependency brings its remappings and its own dependencies", () => {
  const root = project({
    "lib/p/remappings.txt": "@p/=contracts/",
    "lib/p/contracts/A.sol": "",
    "lib/p/lib/q/src/B.sol": "",
    "lib/p/lib/r/C.sol": "",
    "lib/q/src/B.sol": "",
  });
  for (const name of ["@p/A.sol", "p/A.sol", "p/contracts/A.sol", "lib/p/contracts/A.sol"]) {
    assert.equal(resolve(root, "src/T.sol", name), "lib/p/contracts/A.sol");
  }
  assert.equal(resolve(root, "src/T.sol", "r/C.sol"), "lib/p/lib/r/C.sol");
  assert.equal(resolve(root, "src/T.sol", "q/B.sol"), "lib/q/src/B.sol");
  assert.equal(resolve(root, "lib/p/contracts/A.sol", "q/B.sol"), "lib/p/lib/q/src/B.sol");
});

test("a folder stands for its own sources", () => {
  const names = ["code/lib/A.sol", "contracts/B.sol", "lib/p/C.sol", "node_modules/p/D.sol", "test/E.sol"];
  const files = Object.fromEntries(names.map((name) => [name, ""]));
  const own = (settings) => {
    const root = project({ ...files, ...settings });
    fs.symlinkSync("..", path.join(root, "test/loop"));
    assert.equal(findRoot(path.join(root, "code/lib")), root);
    return filesOf(root).map((file) => path.relative(root, file));
  };
  assert.deepEqual(own({ "foundry.toml": '[profile.default]\nsrc = "code"' }), ["code/lib/A.sol"]);
  assert.deepEqual(own({ "hardhat.config.ts": "" }), ["contracts/B.sol"]);
  assert.deepEqual(own({ "package.json": "{}" }), ["code/lib/A.sol", "contracts/B.sol", "test/E.sol"]);
});

test("broken settings are refused with the name of their file", () => {
  for (const [name, text] of [
    ["remappings.txt", "no equals sign"],
    ["foundry.toml", "[profile"],
    ["foundry.toml", "[profile.default]\nlibs = 3"],
  ]) {
    const isNamed = (error) => error instanceof UsageError && error.message.includes(name);
    assert.throws(() => resolve(project({ [name]: text }), "C.sol", "p/A.sol"), isNamed);
  }
});

test("wrong flags are refused", () => {
  for (const flag of ["--jobs=0", "--jobs=1.5", "--timeout=0", "--timeout=soon", "--targets=assert,", "--fast"]) {
    assert.throws(() => parseOptions(["A.sol", flag]), UsageError, flag);
  }
  assert.ok(parseOptions(["A.sol", "--targets=all"]).targets.includes("outOfBounds"));
});

test("a let binds its names together, and only in its body", () => {
  assert.deepEqual(parseTerms("(let ((a 1) (b 2)) (f (let ((a b) (b a)) (g a b)) a)) a |x (y| ; z"), [
    ["f", ["g", "2", "1"], "1"],
    "a",
    "x (y",
  ]);
  const depth = 50_000;
  const lets = Array.from({ length: depth }, (_, level) => `(let ((a${level} ${level}))`).join("");
  assert.deepEqual(parseTerms(`${lets} a7${")".repeat(depth)}`), ["7"]);
});

test("a model is split into its definitions", () => {
  const model = "sat\n((define-funs-rec ((f () Int) (g () Int)) (1 2)) ; two\n(define-fun |p| () Bool\n true))";
  assert.deepEqual(definitionsOf(model).map(({ names }) => names), [["f", "g"], ["p"]]);
  assert.equal(definitionsOf(model)[1].text, "(define-fun |p| () Bool true)");
});

test("an output without a whole proof has no transactions", () => {
  for (const output of ["unknown\n", "unsat\n", 'unsat\n(error "too long")', "unsat\n((proof (let ((a"]) {
    assert.equal(formatTransactions("", output, undefined), undefined);
  }
});

test("reentrant calls are in the order of their running, whatever that of the premises", () => {
  const step = (fact, ...premises) => `((_ hyper-res) clause ${premises.join(" ")} (${fact}))`;
  const call = (n, ...premises) =>
    step(`summary_1_function_f__2_1 (tx_type 5) (state_type) ${n} (state_type) ${n}`, ...premises);
  const chain = (...calls) =>
    calls.reduce((before, next) => step("nondet_interface_0", next, before), step("nondet_interface_0"));
  const earlier = step("block_9", step("nondet_call_8", chain(call(3))), step("nondet_call_7", chain(call(2))));
  const last = step("nondet_call_10", chain(call(4, chain(call(5))), call(6)));
  const proof = `unsat ((proof (mp ${step("error_target_1", call(1, last, earlier))} rule false)))`;

  const parameters = { parameters: [{ typeName: { nodeType: "ElementaryTypeName", name: "uint" } }] };
  const nodes = [{ nodeType: "FunctionDefinition", id: 2, name: "f", parameters }];
  const contract = { nodeType: "ContractDefinition", id: 1, name: "C", linearizedBaseContracts: [1], nodes };
  const query = "(declare-datatypes ((|tx_type| 0)) (((|tx_type| (|msg.sender| Int)))))";
  const back = (depth, n) => `${"    ".repeat(depth)}C.f(${n}){ msg.sender: 0x5 } -- reentrant call`;
  assert.deepEqual(formatTransactions(query, proof, new Declarations([contract])), [
    "C.f(1){ msg.sender: 0x5 }",
    ...[back(1, 2), back(1, 3), back(1, 4), back(2, 5), back(1, 6)],
  ]);
});

test("values are written by their types", () => {
  const plain = (name) => ({ nodeType: "ElementaryTypeName", name });
  const cells = (usual) => `((as const (Array Int Int)) ${usual})`;
  const mapping = { nodeType: "Mapping", keyType: plain("address"), valueType: plain("uint") };
  for (const [term, type, text] of [
    ["(- 5)", plain("int8"), "-5"],
    ["10", plain("bytes2"), "0x000a"],
    [`(pair (store ${cells(104)} 1 34) 2)`, plain("string"), '"h\\""'],
    [`(pair (store ${cells(27)} 1 300) 2)`, plain("string"), 'hex"1b??"'],
    [`(pair ${cells(0)} 1000)`, plain("bytes"), `hex"${"00".repeat(32)}"… (length 1000)`],
    [`(pair (store (store ${cells(0)} 16 1) 16 2) 0)`, mapping, "{0x10 => 2}"],
    [`(pair (store ${cells(7)} 1 0) 0)`, mapping, "{0x1 => 0, others => 7}"],
    ["(pair (lambda ((x Int)) x) 0)", mapping, "?"],
  ]) {
    assert.equal(formatValue(parseTerms(term)[0], type, undefined), text);
  }
});

// The driver as a user runs it, with the real compiler.
"use strict";

const assert = require("node:assert/strict");
const { spawn } = require("node:child_process");
const { once } = require("node:events");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const { setTimeout: sleep } = require("node:timers/promises");
const { CHECK, SOLVER, check, messageAt, project } = require("./fixture");

const COUNTER = "contract C { uint n; function f() external view { assert(n == 0); } }";
/** The start of a solver, after which `$file` is the query. */
const SCRIPT = "#!/bin/sh\nfor file; do :; done\n";

test("each result of a project is at its line, with its transactions or the invariant", () => {
  const root = project({
    "a=b: $(c)/foundry.toml": "",
    "a=b: $(c)/node_modules/@p/q/Sum.sol": "function sum(uint a, uint b) pure returns (uint) { return a + b; }",
    "a=b: $(c)/lib/base/src/Base.sol": `import "@p/q/Sum.sol";
      abstract contract Base { uint total; function audit() external view { assert(total != 12); } }`,
    "a=b: $(c)/src/Shop.sol": `import "base/Base.sol"; import "../lib/base/src/Base.sol";
      contract Idle is Base {}
      contract Shop is Base {
        enum Size { Small, Large } struct Order { Size size; int8 rebate; }
        bool isOpen; uint constant PRICE = 5;
        constructor(uint start) { require(start == 7); total = start; }
        function buy(Order memory order) external payable {
          require(msg.sender == address(0xab) && msg.value == PRICE && total == 7);
          require(order.size == Size.Large && order.rebate == -3);
          total = sum(total, msg.value);
        }
      }`,
    "a=b: $(c)/src/Safe.sol": `contract Safe { uint n;
      function up() external { if (n < 9) n++; }
      function audit() external view { assert(n < 10); } }`,
    "a=b: $(c)/test/Broken.sol": "not Solidity",
  });
  const { out, err, code } = check(root, ["a=b: $(c)", "--solver", SOLVER]);
  const violation = messageAt(out, "a=b: $(c)/lib/base/src/Base.sol:4");
  assert.deepEqual(violation.replace(/(?<!}\))\{ msg.sender: \w+ }/g, "").split("\n").slice(-6), [
    "Transaction trace:",
    "Shop.constructor(7)",
    "State: isOpen = false, total = 7",
    "Shop.buy({size: Size.Large, rebate: -3}){ msg.sender: 0xab, msg.value: 5 }",
    "State: total = 12",
    "Shop.audit()",
  ]);
  assert.match(messageAt(out, "a=b: $(c)/src/Safe.sol:5"), /^Info: CHC: Assertion violation check is safe!/);
  assert.match(out, /Contract invariant\(s\) for a=b: \$\(c\)\/src\/Safe.sol:Safe:\n.*\bn\b/);
  assert.deepEqual([err, code], ["1 proved, 1 violated, 0 undecided\n", 1]);
});

test("chosen contracts and targets are checked, and two checks at one place keep their own transactions", () => {
  const root = project({
    "A.sol": `contract Other { function f() external pure { assert(false); } }
      contract Sum { function add(int a, int b) external pure returns (int) { return a + b; } }
      contract A { constructor(uint n) { assert(n != 3); } }`,
  });
  const flags = ["--contract=A.sol:A", "--contract=Sum", "--targets=assert,overflow,underflow"];
  const { out, err } = check(root, ["A.sol", ...flags, "--solver", SOLVER]);
  const sumAfter = (start) => {
    const [, a, b] = new RegExp(`${start}[^]*?Sum\\.add\\((-?\\d+), (-?\\d+)\\)`).exec(out);
    return BigInt(a) + BigInt(b);
  };
  assert.ok(sumAfter("Overflow") >= 2n ** 255n && sumAfter("Underflow") < -(2n ** 255n), out);
  assert.match(messageAt(out, "A.sol:5"), /trace:\nA.constructor\(3\).*$/);
  assert.equal(err, "0 proved, 3 violated, 0 undecided\n");
});

test("the compiler words a missing import and an error, and nothing is solved", () => {
  const root = project({
    "A.sol": 'import "p/Gone.sol";',
    "B.sol": "contract B { uint n = true; }",
    "C.sol": COUNTER,
    "D.sol": "contract {",
    solver: `${SCRIPT}touch started`,
  });
  const { out, code } = check(root, ["A.sol", "B.sol", "C.sol", "--solver=./solver"]);
  assert.match(messageAt(out, "A.sol:3"), /^ParserError: Source "p\/Gone.sol" not found: File not found/);
  assert.match(messageAt(out, "B.sol:3"), /^TypeError: Type bool is not implicitly convertible/);
  assert.deepEqual([code, out.includes("CHC"), fs.existsSync(path.join(root, "started"))], [1, false, false]);
  const unparsed = check(root, ["D.sol", "--solver=./solver"]);
  assert.match(messageAt(unparsed.out, "D.sol:3"), /^ParserError: Expected identifier/);
});

test("wrong usage has the exit code 2", () => {
  const root = project({ "C.sol": COUNTER });
  for (const [args, message, env] of [
    [[], /usage: node check.js/],
    [["C.sol"], /no z3 is on the PATH/, { PATH: root }],
    [["Gone.sol", "--solver", SOLVER], /there is no file Gone.sol/],
    [["C.sol", "--contract=D", "--solver", SOLVER], /there is no contract D .* have C/],
  ]) {
    const { err, code } = check(root, args, env);
    assert.match(err, message);
    assert.equal(code, 2);
  }
});

test("a proof stands whether or not the compiler can read its model", () => {
  const solver = (body) => `${SCRIPT}
    name=$(grep -o 'interface_[0-9]*_[A-Z]_[0-9]*' "$file" | head -n 1)
    echo "sat ((define-fun-rec twice ((x Int)) Int (* 2 x))
      (define-fun $name ((a Int) (b abi_type) (c crypto_type) (d state_type) (x Int)) Bool ${body}))"`;
  const root = project({
    "C.sol": COUNTER,
    "D.sol": COUNTER.replace("C", "D"),
    z3: `${SCRIPT}if grep -q _C_ "$file"; then exec ./helper "$file"; else exec ./unreadable "$file"; fi`,
    helper: solver("(= (twice x) 0)"),
    unreadable: solver("(forall ((r Real)) (= r stray))"),
  });
  const { out, err, code } = check(root, ["C.sol", "D.sol"], { PATH: `${root}:${process.env.PATH}` });
  assert.match(out, /for C.sol:C:\n\(twice\(n\) = 0\)\n\n.*\n\(define-fun-rec twice /);
  assert.match(out, /cannot print every invariant of D.sol/);
  assert.deepEqual([err, code], ["2 proved, 0 violated, 0 undecided\n", 0]);
});

test("queries run side by side, and a solver that hangs or fails proves nothing", () => {
  const root = project({
    "C.sol": `contract C { function f(uint n) external pure {
      assert(n != 1);
      assert(n != 2);
      assert(n != 3);
      assert(n != 4); } }`,
    // The first query is answered only once the second has begun.
    solver: `${SCRIPT}case $file in
      */0.smt2) until [ -e begun ]; do sleep 0.05; done; echo sat;;
      */1.smt2) touch begun; exec sleep 60;;
      */2.smt2) echo broken >&2; exit 3;;
      *) echo unsat;;
      esac`,
  });
  const { out, err, code } = check(root, ["C.sol", "--solver=./solver", "--jobs=2", "--timeout=2"]);
  assert.match(messageAt(out, "C.sol:4"), /check is safe!/);
  assert.match(messageAt(out, "C.sol:5"), /might happen here/);
  assert.match(out, /Error during interaction with the solver.\n --> C.sol:6/);
  assert.match(messageAt(out, "C.sol:7"), /happens here[^]*The solver gave no transactions/);
  assert.match(err, /gave no verdict: broken\n1 proved, 1 violated, 2 undecided/);
  assert.equal(code, 1);
});

test("a signal ends the solvers too, and leaves no file", async () => {
  const root = project({ "C.sol": COUNTER, "tmp/.keep": "", solver: `${SCRIPT}echo $$ >id; mv id pid; exec sleep 60` });
  const env = { ...process.env, TMPDIR: path.join(root, "tmp") };
  const driver = spawn(process.execPath, [CHECK, "C.sol", "--solver=./solver"], { cwd: root, env });
  const ended = once(driver, "exit");
  while (!fs.existsSync(path.join(root, "pid")) && driver.exitCode === null) await sleep(20);
  const pid = fs.readFileSync(path.join(root, "pid"), "utf8").trim();
  driver.kill("SIGTERM");
  assert.deepEqual(await ended, [null, "SIGTERM"]);
  assert.throws(() => process.kill(Number(pid), 0), { code: "ESRCH" });
  assert.deepEqual(fs.readdirSync(env.TMPDIR), [".keep"]);
});

test("the example token compiles, and has its two properties", () => {
  const packages = path.dirname(require.resolve("@openzeppelin/contracts/package.json"));
  const solver = path.join(project({ solver: `${SCRIPT}echo unknown` }), "solver");
  const remap = `--remap=@openzeppelin/contracts/=${packages}`;
  const { err } = check(path.dirname(CHECK), ["Token.sol", remap, "--solver", solver]);
  assert.equal(err, "0 proved, 0 violated, 2 undecided\n");
});

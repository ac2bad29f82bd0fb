/** The package's calls, in Node. */

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import * as subsolve from "subsolve";
import { fn, infer, Order, record, run, solve, Solver, SubsolveError, tuple, variables, variant } from "subsolve";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));
const COMMAND = process.env.SUBSOLVE ?? `${ROOT}target/debug/subsolve`;

test("a file's problems get solutions and cores", () => {
  const text = "type nat <: int\nproblem fits\nnat <: 'a\nproblem clashes\nint <: 'a\n'b <: int\n'a <: nat";
  const utf16 = Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");
  for (const source of [text, utf16]) {
    const [fits, clashes] = solve(source);
    assert.equal(`${fits}`, "fits: sat\n  'a = nat");
    assert.deepEqual([clashes?.status, clashes?.core, clashes?.minimal], ["unsat", [5, 7], true]);
    assert.throws(() => clashes?.get("a"), /unsat/);
  }
  assert.deepEqual(solve("type lo <: hi\nhi <: 'x[1]")[0]?.automaton.some((state) => state.values.x === "hi"), true);
});

test("includes come from the caller, or from the disk", () => {
  const include = (path: string): string | undefined => (path === "lib/order.sub" ? "type a <: b" : undefined);
  assert.equal(solve('include "../lib/order.sub"\na <: b', { path: "src/main.sub", include })[0]?.status, "sat");
  assert.equal(solve('include "numbers.sub"\nreal <: nat', { path: `${ROOT}examples/new.sub` })[0]?.status, "unsat");
  assert.throws(() => solve('include "lost.sub"'), /cannot read lost.sub: no such file/);
  assert.throws(() => solve('include "a.sub"', { include: () => assert.fail("offline") }), /offline/);
});

test("bad input throws an error with its place, and the next call works", () => {
  assert.throws(() => solve("type int\nint <: itn"), (error) => error instanceof SubsolveError && /<text>:2:8/.test(error.message));
  assert.throws(() => infer("let x = ("), SubsolveError);
  assert.throws(() => solve("", { timeuot: 1 } as object), /unknown field `timeuot`/);
  assert.throws(() => solve("", { timeout: NaN }), RangeError);
  assert.throws(() => solve(7 as never), TypeError);
  assert.throws(() => infer(`let x = ${"(".repeat(200_000)}1${")".repeat(200_000)}`), /nests deeper/);
  assert.equal(infer("let x = 1").text, "val x : int\n");
});

test("a timeout is unknown", () => {
  const { status, reason } = infer("let twice f x = f (f x)", { timeout: 0 });
  assert.deepEqual([status, reason], ["unknown", "timeout after 0 s"]);
  assert.equal(infer("let x = 1", { timeout: Infinity }).status, "typable");
});

test("a solver follows its order, and takes back a trial", () => {
  const order = new Order("type nat <: int");
  const [nat, int, solver] = [order.get("nat"), order.get("int"), new Solver<string>(order)];
  const [items, item] = variables("items", "item");
  const [seq, [text]] = [order.declare("seq", { elem: "+" }), order.constants("text")];
  order.add(text.below(seq.of(nat)));
  solver.add([text.below(items), seq.of(int).below(items), items.below(seq.of(item))]);
  assert.ok(solver.solve().get(items).isSame(seq.of(int)));
  const core = solver.trial(() => {
    solver.add(item.below(nat), "line 7");
    return solver.solve().core;
  });
  assert.deepEqual(core.map(String), ["seq(int) <: 'items", "'items <: seq('item)", "line 7"]);
  order.addTop(order.declare("top"));
  solver.maximise(item);
  assert.equal(`${solver.solve().get(item)}`, "top");
  assert.throws(() => solver.add(seq.below(nat)), /takes 1 argument/);
  assert.throws(() => solver.pop(), /nothing has been pushed/);
});

test("types print as they are read, and may be deep or cyclic", () => {
  const order = new Order();
  const [[odd], [x]] = [order.constants('an "odd" name'), variables("x")];
  const type = fn(fn(odd, odd), record({ b: tuple(odd, odd), a: variant({ none: record() }) }));
  assert.ok(solve(`type ${odd}\n'x = ${type}`)[0]?.get("x").isSame(type));

  const solver = new Solver(order, { recursive: true });
  solver.add(x.equals(record({ next: x })));
  assert.equal(`${solver.solve().get(x)}`, "'t1 where 't1 = {next: 't1}");

  const [deep, other] = [Array.from({ length: 50_000 }).reduce((inner: subsolve.Type) => fn(odd, inner), odd), new Solver(order)];
  other.add(x.equals(deep));
  assert.equal(`${other.solve().get(x)}`, `${deep}`);
});

test("rich types are built, solved, and printed as they are read", () => {
  const { intersection, union, wildcard } = subsolve;
  const declarations = "types unions\ntypes intersections\ntypes wildcards\ntype cat, dog, cell(=item)\n";
  const [order, [x]] = [new Order(declarations), variables("x")];
  const [cat, dog, cell, solver] = [order.get("cat"), order.get("dog"), order.get("cell"), new Solver(order)];
  const either = union(cat, dog);
  solver.add([cat.below(x), dog.below(x)]);
  assert.ok(solver.solve().get(x).isSame(either));
  for (const type of [
    variant({ a: either, b: fn(either, either) }),
    intersection(cell.of(wildcard({ above: either })), fn(cell.of(wildcard()), dog)),
    record({ x: dog, y: either }, { exact: true, optional: ["x"], mutable: ["y"] }),
  ]) {
    const read = solve(`${declarations}'x = ${type}`)[0]?.get("x") ?? x;
    solver.add(read.equals(type));
    assert.deepEqual([solver.solve().status, read.marks], ["sat", type.marks], `${type}`);
  }
});

test("classes make an order", () => {
  const order = Order.fromClasses(TypeError, RangeError, Map);
  const [solver, [thrown]] = [new Solver(order), variables("thrown")];
  solver.add([TypeError, RangeError].map((each) => order.get(each).below(thrown)));
  assert.equal(order.classOf(solver.solve().get(thrown)), Error);
});

test("each command prints what the real one does", () => {
  const cases: [subsolve.Command, string, string[], subsolve.RunOptions][] = [
    ["solve", "animals.sub", [], {}],
    ["solve", "ambiguous.sub", ["--all"], { choose: "all" }],
    ["solve", "reduce/quasi.sub", ["--least"], { choose: "least" }],
    ["solve", "regular.sub", [], {}],
    ["order", "animals.sub", [], {}],
    ["infer", "ml/mistakes.ml", [], {}],
    ["infer", "ml/twice.ml", ["--let", "plain"], { let: "plain" }],
    ["infer", "ml/numbers.ml", ["--coercions"], { coercions: true }],
    ["reduce", "reduce/copy.qdimacs", ["--to", "regular"], { to: "regular" }],
    ["reduce", "reduce/crown.sub", ["--to", "ml", "--problem", "above"], { to: "ml", problem: "above" }],
  ];
  for (const [command, name, flags, options] of cases) {
    const path = `examples/${name}`;
    const real = spawnSync(COMMAND, [command, path, ...flags], { cwd: ROOT, encoding: "utf8" });
    assert.ifError(real.error);
    const { text, status } = run(command, readFileSync(ROOT + path), { path, ...options });
    assert.deepEqual([text, status], [real.stdout, ["good", "conflict"][real.status ?? 2]]);
  }
});

test("a step's columns index a JavaScript string", () => {
  const line = 'let s = "😀" ^ 1';
  const step = run("infer", `\r\n${line}`).parts[0]?.reports[0]?.steps[0];
  assert.deepEqual(step && [step.line, line.slice(step.column - 1, step.endColumn - 1)], [2, "1"]);
});

test("the manual's examples print what their comments say", async () => {
  const manual = readFileSync(`${ROOT}docs/javascript.md`, "utf8");
  const code = [...manual.matchAll(/```js\n([^]*?)```/g)].map((block) => block[1]).join("\n");
  const wanted = [...code.matchAll(/console\.log.*\/\/ (.*)/g)].map((comment) => comment[1]);
  const done = spawnSync(process.execPath, ["--input-type=module"], { cwd: ROOT, input: code, encoding: "utf8" });
  assert.deepEqual([done.stderr, done.stdout.trimEnd().split("\n")], ["", wanted]);
});

/** What a solver is asked beyond one solution. */

import assert from "node:assert/strict";
import { test } from "node:test";

import { type Constraint, fn, Layout, Notation, Order, Overload, record, type Scheme, Solver, tuple, Type, union, Unknown, variables, wildcard } from "subsolve";

const DECLARATIONS = "type cat, dog <: pet, furry\ntype nat <: int <: real\ntype list(+elem), cell(=item), ord(-t)\ntype text <: ord(text)";
const named = (name: string): Type => new Type(name);
const [cat, dog, pet, furry, text] = [named("cat"), named("dog"), named("pet"), named("furry"), named("text")];
const [nat, int, real, list, cell, ord] = [named("nat"), named("int"), named("real"), named("list"), named("cell"), named("ord")];
const [a, b, c, t] = variables("a", "b", "c", "T");

function system(...constraints: Constraint[]): Solver<string> {
  const solver = new Solver<string>(new Order(DECLARATIONS), { recursive: true });
  solver.add(constraints);
  return solver;
}

function scheme(solver: Solver<string>, type: Type, ...constraints: Constraint[]): Scheme {
  solver.enterLevel();
  solver.add(constraints);
  return solver.generalise(type);
}

test("bounds, candidates and clashes are known before solving", () => {
  const solver = system(cat.below(a), a.below(pet), list.of(a).below(b));
  assert.deepEqual([solver.bounds(a), solver.bounds(b), solver.candidates(a)], [[[cat], [pet]], [[list.of(a)], []], [cat, pet]]);
  assert.deepEqual([solver.hasClash(), solver.check()], [false, undefined]);
  assert.deepEqual([solver.wouldHold(dog.below(a)), solver.wouldHold([dog.below(a), a.below(furry)])], [true, false]);
  solver.push();
  solver.add(nat.below(a), "one");
  assert.deepEqual([solver.hasClash(), solver.check()?.core.at(-1), solver.solveSincePush().status], [true, "one", "unsat"]);
});

test("every conflict is data", () => {
  const [low, high] = [list.of(tuple(a, cell.of(cat))), list.of(tuple(a, cell.of(pet)))];
  const solver = system(low.below(high), cat.below(b), dog.below(b), b.below(pet), b.below(furry), record({ length: nat }).below(record({ lenght: c })));
  const [invariant, between, misspelt] = solver.conflicts();
  const path = [["list", "elem", "+"], ["tuple", 1, "+"], ["cell", "item", "="]].map(([head, position, variance]) => ({ head, position, variance }));
  assert.deepEqual(invariant?.mismatch, { found: low, wanted: high, low: pet, high: cat, path, label: undefined, suggestion: undefined });
  assert.deepEqual([between?.kind, between?.lowerBounds.map(String).sort(), between?.upperBounds.length], ["nothing between", ["cat", "dog"], 2]);
  assert.equal(misspelt?.mismatch?.suggestion, "length");
  assert.deepEqual(between?.explain(new Notation()), { message: between?.reason, steps: between?.steps });
});

test("types and conflicts print in the caller's notation", () => {
  class Kotlin extends Notation {
    override layout({ head, args }: Type): Layout {
      const [first, second] = args as [Type, Type];
      const special: Record<string, () => Layout> = {
        "|": () => new Layout([[first, 1], "?"]),
        "+": () => new Layout(["out ", first]),
        fn: () => new Layout(["(", first, ") -> ", second], 0),
      };
      return special[head]?.() ?? new Layout(first ? [head, "<", ...Layout.separated(args, ", "), ">"] : [head]);
    }
    override name(number: number): string {
      return "T".repeat(number);
    }
  }
  const stream = system(a.equals(list.of(a))).solve().get(a);
  assert.equal(new Kotlin().show(union(fn(cell.of(wildcard({ below: t })), stream), nat)), "((cell<out T>) -> TT)? where TT = list<TT>");
  const story = system(list.of(cat).below(a), a.below(pet)).solve().conflict?.explain(new Kotlin());
  assert.equal(story?.message, "`list<cat>` flows through `a`, and must be below `pet`");
});

test("joins, meets and subtypes, of recursive types too", () => {
  const solver = system(a.equals(tuple(nat, a)), b.equals(tuple(int, b)));
  const [nats, ints] = [solver.solve().get(a), solver.solve().get(b)];
  assert.deepEqual([solver.isSubtype(nats, ints), solver.isSubtype(ints, nats), solver.isSubtype(a, b)], [true, false, false]);
  assert.deepEqual([solver.join([fn(int, nat), fn(real, int)]), solver.meet([int, real]), solver.join([cat, dog])], [fn(int, int), int, undefined]);
  assert.throws(() => solver.join([a, nat]), Unknown);
  const other = system();
  assert.throws(() => other.add(c.equals(nats)), /adopt/);
  other.add(c.equals(other.adopt(nats, "import")));
  assert.ok(other.solve().get(c).isSame(nats));
});

test("a simplified system entails the whole", () => {
  const given = [list.of(a).below(c), c.below(list.of(b)), nat.below(a), b.below(int)];
  const simpler = system(...system(...given).simplified([a, b]));
  assert.deepEqual([...simpler.solve().solution.keys()].sort(), ["a", "b"]);
  assert.equal(simpler.entails(given, { hidden: [c] }).status, "yes");
  const { status, counterexample } = simpler.entails(a.below(nat));
  assert.deepEqual([status, counterexample.get("a")], ["no", int]);
  assert.equal(simpler.entails(a.below(nat), { timeout: 0 }).status, "unknown");
});

test("a language ranks its heads, and an ambiguity lists its solutions", () => {
  const order = new Order(DECLARATIONS);
  const solver = new Solver(order);
  solver.add([cat.below(a), dog.below(a)]);
  assert.deepEqual(solver.bestSolutions().map((part) => [part.solutions.map((each) => `${each.get("a")}`).sort(), part.complete]), [[["furry", "pet"], true]]);
  solver.push();
  solver.minimise(a);
  assert.equal(solver.solve().optimality, "one of several");
  solver.pop();
  order.favour(furry);
  order.widen(nat);
  solver.add([nat.below(b), b.below(order.alias("maybe", union(t, text), t).of(real))]);
  assert.deepEqual([...solver.solve().solution.values()], [furry, int]);
});

test("type parameters are rigid in a body, and variables at a call", () => {
  const [solver, largest] = [system(), new Overload(fn(list.of(t), t), t.below(ord.of(t)))];
  const [rigid] = solver.rigids([t], largest.bounds);
  const call = solver.call(largest, "largest");
  solver.add(call.type.below(fn(list.of(rigid), a)));
  assert.deepEqual([solver.solve().get(call.arguments.get("T") ?? b), solver.wouldHold(text.below(rigid))], [rigid, false]);
  const overloads = [new Overload(fn(real, real)), new Overload(fn(int, int)), largest];
  assert.deepEqual([nat, list.of(text), cat].map((argument) => solver.mostSpecific(overloads, fn(argument, b))), [[overloads[1]], [largest], []]);
  assert.throws(() => solver.rigids([b], [real.below(b), b.below(int)]), /no type lies between/);
});

test("schemes are generalised, instantiated and compared", () => {
  const solver = system();
  const outer = solver.fresh();
  const [same, negate] = [scheme(solver, fn(a, b), a.below(b)), scheme(solver, fn(a, a), a.below(real))];
  assert.deepEqual([`${same}`, `${negate}`, scheme(solver, fn(a, outer)).free], ["'_1 -> '_1", "'_1 -> '_1 where '_1 <: real", [outer]]);
  assert.deepEqual([solver.isMoreGeneral(same, negate), solver.isMoreGeneral(negate, same)], [true, false]);
  solver.add([nat, text].map((each) => solver.instantiate(same, "same").below(fn(each, each))));
  assert.equal(solver.solve().status, "sat");
  solver.add(solver.instantiate(negate, "negate").below(fn(text, c)), "call");
  assert.deepEqual(solver.solve().core, ["negate", "call"]);
  assert.throws(() => solver.instantiate(solver.trial(() => scheme(solver, nat)), ""), /has ended/);
  assert.throws(() => system().instantiate(same, ""), /another solver/);
});

/** Systems of constraints that are built call by call. */

import type * as native from "../wasm/native.js";
import { type Alternatives, Answer, type Entailment, solutionOf, Unknown, type Verdict } from "./answer.js";
import type { Conflict } from "./conflict.js";
import { type Call, type Overload, Scheme } from "./generic.js";
import { call, encoded, SubsolveError, type TimeOptions } from "./native.js";
import { Order, STATE } from "./order.js";
import { Constraint, type Constraints, opened, rootsOf, sides, toLayers, Type, type Types, Variable } from "./types.js";

/** A system of constraints over an order, which may still grow. A question whose result has no status throws `Unknown` if it gets no verdict. */
export class Solver<Origin = unknown> {
  readonly #order: Order;
  readonly #solver: native.Solver;
  readonly #origins: (Origin | Constraint)[] = [];
  readonly #pushed: number[] = [];
  readonly #schemes = new WeakMap<Scheme, number>();
  #changes: number;

  /** With `recursive`, a type may contain itself. */
  constructor(order = new Order(), { recursive = false } = {}) {
    this.#order = order;
    this.#changes = order[STATE].changes;
    this.#solver = call((module) => new module.Solver(order[STATE].declarations, recursive));
  }

  /** Adds a constraint, or a list of them. A core names each by `origin`, or without one by the constraint itself. */
  add(constraints: Constraints, origin?: Origin): void {
    for (const each of opened(constraints)) {
      const types = JSON.stringify(toLayers([each.low, each.high]));
      call(() => this.#current().add(types, each.relation, this.#origins.length));
      this.#origins.push(origin === undefined ? each : origin);
    }
  }

  /** Asks for the least types for these variables. Where wishes compete, the earlier is served first. */
  minimise(...variables: Variable[]): void {
    variables.forEach(({ name }) => call(() => this.#solver.prefer(name, true)));
  }

  /** Asks for the greatest types for these variables. */
  maximise(...variables: Variable[]): void {
    variables.forEach(({ name }) => call(() => this.#solver.prefer(name, false)));
  }

  /** Marks the present state, for `pop`. */
  push(): void {
    call(() => this.#solver.snapshot());
    this.#pushed.push(this.#origins.length);
  }

  /** Takes back all that was added since the last `push`. With `keep`, only drops the mark. */
  pop({ keep = false } = {}): void {
    call(() => this.#solver.endSnapshot(keep));
    const length = this.#pushed.pop() ?? 0;
    if (!keep) {
      this.#origins.length = length;
    }
  }

  /** Runs `work`, and takes back all that it has added by the time it returns. */
  trial<T>(work: () => T): T {
    this.push();
    try {
      return work();
    } finally {
      this.pop();
    }
  }

  solve(options: TimeOptions = {}): Answer<Origin | Constraint> {
    const settings = encoded(options);
    return this.#answer(JSON.parse(call(() => this.#current().solve(settings))));
  }

  /** Decides what was added since the last `push`, with all that is tied to it. The solution may cover no more. */
  solveSincePush(options: TimeOptions = {}): Answer<Origin | Constraint> {
    return this.#answer(this.#ask("solve_since", null, options));
  }

  /** Whether these constraints, and all that is tied to them, have a solution. Nothing is added. */
  wouldHold(constraints: Constraints, options: TimeOptions = {}): boolean {
    return this.#ask("would_hold", toLayers(sides(constraints)), options);
  }

  /** Whether propagation alone rules out a solution. It costs what was added since the last call. */
  hasClash(): boolean {
    return this.#ask("has_clash");
  }

  /** The conflict behind `hasClash`, if there is one. */
  check(): Conflict<Origin | Constraint> | undefined {
    const verdict = this.#ask<Verdict | null>("check");
    return verdict ? this.#answer(verdict).conflict : undefined;
  }

  /** Conflicts that share no constraint. Without them all there is a solution, unless the time ran out. */
  conflicts(options: TimeOptions = {}): Conflict<Origin | Constraint>[] {
    return this.#ask<Verdict[]>("conflicts", null, options).flatMap((verdict) => this.#answer(verdict).conflict ?? []);
  }

  /** For each independent part, up to `limit` solutions that no other betters. Two or more are an ambiguity. */
  bestSolutions({ limit = 10, ...options }: TimeOptions & { limit?: number } = {}): Alternatives[] {
    const parts = this.#ask<[Verdict[], boolean][]>("best_solutions", limit, options);
    return parts.map(([solutions, complete]) => ({ solutions: solutions.map(solutionOf), complete }));
  }

  /** The types, other than variables, that are known so far to be below `type`, and those known to be above it. */
  bounds(type: Type): [Type[], Type[]] {
    const [below, above] = this.#ask<[Types, Types]>("bounds", toLayers([type]));
    return [rootsOf(below), rootsOf(above)];
  }

  /** The constructors, without arguments, that lie between the bounds of `type`. A lower one comes first. */
  candidates(type: Type): Type[] {
    return this.#ask<string[]>("candidates", toLayers([type])).map((head) => new Type(head));
  }

  /** Whether one type is below another as they stand. A variable is related only to itself. */
  isSubtype(low: Type, high: Type): boolean {
    return this.#ask("is_subtype", toLayers([low, high]));
  }

  /** The least type above these, which have no variables; or `undefined` if no type is the least. */
  join(types: readonly Type[], options: TimeOptions = {}): Type | undefined {
    return rootsOf(this.#ask("join", toLayers(types), options))[0];
  }

  /** The greatest type below these, likewise. */
  meet(types: readonly Type[], options: TimeOptions = {}): Type | undefined {
    return rootsOf(this.#ask("meet", toLayers(types), options))[0];
  }

  /** A system that allows the same values for the kept variables as this one, and is no larger. */
  simplified(keep: readonly Variable[], options: TimeOptions = {}): Constraint[] {
    return paired(rootsOf(this.#ask("simplified", toLayers(keep), options)));
  }

  /** Whether every solution satisfies the goal too, for some values of its own `hidden` variables. */
  entails(goal: Constraints, { hidden = [], ...options }: TimeOptions & { hidden?: readonly Variable[] } = {}): Entailment {
    try {
      const refuting = this.#ask<Verdict | null>("entails", [toLayers([...hidden, ...sides(goal)]), hidden.length], options);
      return { status: refuting ? "no" : "yes", counterexample: refuting ? solutionOf(refuting) : new Map(), reason: "" };
    } catch (error) {
      if (!(error instanceof Unknown)) {
        throw error;
      }
      return { status: "unknown", counterexample: new Map(), reason: error.message };
    }
  }

  /** A variable with a new name, such as `_v1`. */
  fresh(): Variable {
    return new Variable(this.#ask("fresh"));
  }

  /** A copy of a solved type with new variables. A recursive one becomes equations, which have the origin. */
  adopt(type: Type, origin: Origin): Type {
    return rootsOf(this.#addBy("adopt", toLayers([type]), origin))[0] as Type;
  }

  /**
   * For each type parameter, a type of which only its bounds are known, as a generic function's body sees it.
   *
   * It has the parameter's name, with primes if that is taken. A `pop` removes it.
   */
  rigids<const Parameters extends readonly Variable[]>(parameters: Parameters, bounds: Constraints = []): { [At in keyof Parameters]: Type } {
    const [names, types] = this.#ask<[string[], Types]>("rigids", generic(parameters, bounds));
    const rigids = rootsOf(types);
    return parameters.map(({ name }) => rigids[names.indexOf(name)]) as { [At in keyof Parameters]: Type };
  }

  /** The overload's type, with new variables within its bounds. Those constraints have the origin. */
  call({ type, bounds }: Overload, origin: Origin): Call {
    const [names, types] = this.#addBy<[string[], Types]>("call", generic([type], bounds), origin);
    const [instance, ...variables] = rootsOf(types);
    return { type: instance as Type, arguments: new Map(names.map((name, at) => [name, variables[at] as Variable])) };
  }

  /** Of the overloads that could be below `wanted`, the most specific. Two or more are an ambiguity. */
  mostSpecific(overloads: readonly Overload[], wanted: Type, options: TimeOptions = {}): Overload[] {
    const generics = overloads.map(({ type, bounds }) => generic([type], bounds));
    return this.#ask<number[]>("most_specific", [generics, toLayers([wanted])], options).flatMap((at) => overloads[at] ?? []);
  }

  /** Starts the bound term of a `let`. The variables that this solver first meets from now on are the level's. */
  enterLevel(): void {
    this.#ask("enter_level");
  }

  /**
   * Ends the level, and gives the simplified scheme of `type`. The names of the level's variables are free again.
   *
   * The scheme lasts as long as the enclosing level or trial.
   */
  generalise(type: Type, { quantify = "all", ...options }: TimeOptions & { quantify?: "all" | "covariant" | "nothing" } = {}): Scheme {
    const [number, free, equations, types] = this.#ask<[number, string[], number, Types]>("generalise", [toLayers([type]), quantify], options);
    const [body, ...rest] = rootsOf(types);
    const constraints = [...paired(rest.slice(0, 2 * equations), "="), ...paired(rest.slice(2 * equations))];
    const scheme = new Scheme(body as Type, constraints, free.map((name) => new Variable(name)));
    this.#schemes.set(scheme, number);
    return scheme;
  }

  /** The scheme's type with new variables. The copies of its constraints have the origin. */
  instantiate(scheme: Scheme, origin: Origin): Type {
    return rootsOf(this.#addBy("instantiate", this.#number(scheme), origin))[0] as Type;
  }

  /** Whether it is derivable that some instance of `general` is below `special`; by substitution, the same. */
  isMoreGeneral(general: Scheme, special: Scheme, { by = "subsumption", ...options }: TimeOptions & { by?: "subsumption" | "substitution" } = {}): boolean {
    return this.#ask("is_more_general", [this.#number(general), this.#number(special), by], options);
  }

  #number(scheme: Scheme): number {
    const number = this.#schemes.get(scheme);
    if (number === undefined) {
      throw new SubsolveError(`the scheme \`${scheme}\` belongs to another solver`);
    }
    return number;
  }

  #answer(verdict: Verdict): Answer<Origin | Constraint> {
    return new Answer("main", verdict, (number) => this.#origins[number] as Origin | Constraint);
  }

  #addBy<T>(request: string, argument: unknown, origin: Origin): T {
    const value = this.#ask<T>(request, [argument, this.#origins.length]);
    this.#origins.push(origin);
    return value;
  }

  #ask<T>(request: string, argument: unknown = null, options: TimeOptions = {}): T {
    const [text, settings] = [JSON.stringify({ [request]: argument }), encoded(options)];
    const reply: { value: T } | { unknown: string } = JSON.parse(call(() => this.#current().ask(text, settings)));
    if ("unknown" in reply) {
      throw new Unknown(reply.unknown);
    }
    return reply.value;
  }

  #current(): native.Solver {
    const { declarations, changes } = this.#order[STATE];
    if (this.#changes !== changes) {
      this.#solver.follow(declarations);
      this.#changes = changes;
    }
    return this.#solver;
  }
}

function generic(types: readonly Type[], bounds: Constraints): [Types, number] {
  return [toLayers([...types, ...sides(bounds)]), types.length];
}

function paired(types: Type[], relation: "<:" | "=" = "<:"): Constraint[] {
  return types.flatMap((low, at) => (at % 2 === 0 ? new Constraint(low, types[at + 1] as Type, relation) : []));
}

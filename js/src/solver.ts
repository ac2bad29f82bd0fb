/** Systems of constraints that are built call by call. */

import type * as native from "../wasm/native.js";
import { Answer } from "./answer.js";
import { call, encoded, type TimeOptions } from "./native.js";
import { Order, STATE } from "./order.js";
import { type Constraint, type Constraints, opened, toLayers, type Variable } from "./types.js";

/** A system of constraints over an order, which may still grow. */
export class Solver<Origin = unknown> {
  readonly #order: Order;
  readonly #solver: native.Solver;
  readonly #origins: (Origin | Constraint)[] = [];
  readonly #pushed: number[] = [];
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
      const sides = JSON.stringify(toLayers(each.low, each.high));
      call(() => this.#current().add(sides, each.relation, this.#origins.length));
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
    const verdict = call(() => this.#current().solve(settings));
    return new Answer("main", JSON.parse(verdict), (number) => this.#origins[number] as Origin | Constraint);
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

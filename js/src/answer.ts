/** What solving finds. */

import { Conflict, type Details, type Step } from "./conflict.js";
import { fromLayers, type Layer, type Type, type Variable } from "./types.js";

/** A question has no verdict within its time or the solver's limits. The message is the reason. */
export class Unknown extends Error {
  override name = "Unknown";
}

/** The best solutions of one independent part of a system, and whether those are known to be all. */
export interface Alternatives {
  solutions: Map<string, Type>[];
  complete: boolean;
}

/** Whether every solution satisfies a goal. */
export interface Entailment {
  status: "yes" | "no" | "unknown";
  /** A solution that does not. */
  counterexample: Map<string, Type>;
  /** Why there is no verdict. */
  reason: string;
}

/** A state of the automaton that solves a regular set: each variable's constant, and where 0 and 1 lead. */
export interface State {
  values: Record<string, string>;
  next: [number, number];
}

/** As the module gives it. */
export interface Verdict {
  status: "sat" | "unsat" | "unknown";
  message: string;
  layers: Layer[];
  solution: [string, number][];
  automaton: [[string, string][], [number, number]][];
  steps: [number, string][];
  minimal: boolean;
  optimality: "extreme" | "one of several" | "optimal" | "unproven" | null;
  details: Details | null;
}

export function solutionOf({ layers, solution }: Verdict): Map<string, Type> {
  const types = fromLayers(solution.length > 0 ? layers : []);
  return new Map(solution.map(([name, number]) => [name, types[number] as Type]));
}

/** The answer to one problem. What does not apply to its status is empty. */
export class Answer<Origin> {
  readonly status: Verdict["status"];
  /** A type for each variable, by its name. */
  readonly solution: Map<string, Type>;
  /** The origins of constraints that have no solution together, in the order in which they were given. */
  readonly core: Origin[];
  /** Whether the core has a solution without any one of them. */
  readonly minimal: boolean;
  /** Why there is no solution, or why there is no verdict. */
  readonly reason: string;
  /** The story of the conflict. The first step is the place to blame. */
  readonly steps: Step<Origin>[];
  /** The solution of a regular set, the start first. */
  readonly automaton: State[];
  /** The conflict as data. A regular set has none. */
  readonly conflict: Conflict<Origin> | undefined;
  /** What is proved of a solution that was asked to be low or high. */
  readonly optimality: NonNullable<Verdict["optimality"]> | undefined;

  constructor(
    readonly problem: string,
    verdict: Verdict,
    origin: (number: number) => Origin,
  ) {
    this.status = verdict.status;
    this.solution = solutionOf(verdict);
    this.core = verdict.steps.toSorted(([a], [b]) => a - b).map(([number]) => origin(number));
    this.minimal = verdict.minimal;
    this.reason = verdict.message;
    this.steps = verdict.steps.map(([number, message]) => ({ origin: origin(number), message }));
    this.automaton = verdict.automaton.map(([values, next]) => ({ values: Object.fromEntries(values), next }));
    this.conflict = verdict.details ? new Conflict(this, verdict.details, fromLayers(verdict.layers)) : undefined;
    this.optimality = verdict.optimality ?? undefined;
  }

  /** A variable's type. Throws if it has none. */
  get(variable: Variable | string): Type {
    const name = typeof variable === "string" ? variable : variable.name;
    const type = this.solution.get(name);
    if (!type) {
      throw new RangeError(`the answer is ${this.status}, and has no type for '${name}`);
    }
    return type;
  }

  toString(): string {
    const values = [...this.solution].map(([name, type]) => `\n  '${name} = ${type}`);
    const steps = this.steps.map(({ origin, message }) => `\n  ${origin}: ${message}`);
    return [`${this.problem}: ${this.status}`, this.reason && ` (${this.reason})`, ...values, ...steps].join("");
  }
}

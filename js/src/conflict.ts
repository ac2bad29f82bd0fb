/** Why constraints have no solution, as data. */

import type { Variance } from "./order.js";
import type { Notation } from "./printing.js";
import type { Type } from "./types.js";

/** The part that one constraint plays in a conflict. */
export interface Step<Origin> {
  origin: Origin;
  message: string;
}

/** One step from a type to a part of it: the constructor, a label or an item's index, and the variance there. */
export interface Segment {
  head: string;
  position: string | number;
  variance: Variance;
}

/** Where two types differ: `found` must be below `wanted`, and at the end of `path`, `low` is not below `high`. */
export interface Mismatch {
  found: Type;
  wanted: Type;
  low: Type;
  high: Type;
  path: Segment[];
  /** The field or tag that is to blame, if one is. */
  label: string | undefined;
  /** One that is there, and is spelt much like the one that is missing. */
  suggestion: string | undefined;
}

/** As the module gives it. A number is a type. */
export interface Details {
  kind: "clash" | "nothing between" | "unrelated" | "infinite" | "no choice" | "escape";
  bounds: [number[], number[]];
  mismatch: { types: [number, number, number, number]; path: [string, string | number, Variance][]; label: string | null; suggestion: string | null } | null;
  sentences: (string | number)[][];
}

/** A few constraints that have no solution together. `core`, `minimal`, `reason` and `steps` are an answer's. */
export class Conflict<Origin> {
  readonly kind: Details["kind"];
  readonly core: Origin[];
  readonly minimal: boolean;
  readonly reason: string;
  readonly steps: Step<Origin>[];
  /** The types that were found: the one that flows in a clash, or those below the place that nothing fits. */
  readonly lowerBounds: Type[];
  /** The types that were wanted, likewise. */
  readonly upperBounds: Type[];
  /** For a clash, the two whole types and the path to where they differ. */
  readonly mismatch: Mismatch | undefined;
  readonly #sentences: (string | Type)[][];

  constructor(answer: Pick<Conflict<Origin>, "core" | "minimal" | "reason" | "steps">, { kind, bounds, mismatch, sentences }: Details, types: Type[]) {
    const type = (number: number): Type => types[number] as Type;
    this.kind = kind;
    this.core = answer.core;
    this.minimal = answer.minimal;
    this.reason = answer.reason;
    this.steps = answer.steps;
    this.lowerBounds = bounds[0].map(type);
    this.upperBounds = bounds[1].map(type);
    this.#sentences = sentences.map((pieces) => pieces.map((piece) => (typeof piece === "string" ? piece : type(piece))));
    if (mismatch) {
      const [found, wanted, low, high] = mismatch.types.map(type) as [Type, Type, Type, Type];
      const path = mismatch.path.map(([head, position, variance]) => ({ head, position, variance }));
      this.mismatch = { found, wanted, low, high, path, label: mismatch.label ?? undefined, suggestion: mismatch.suggestion ?? undefined };
    }
  }

  /** The reason and the steps, with their types in your own notation. */
  explain(notation: Notation): { message: string; steps: Step<Origin>[] } {
    const word = (piece: string | Type): string => (typeof piece === "string" ? piece : `\`${notation.show(piece)}\``);
    const [message = "", ...texts] = this.#sentences.map((pieces) => pieces.map(word).join(""));
    return { message, steps: this.steps.map(({ origin }, at) => ({ origin, message: texts[at] ?? "" })) };
  }

  toString(): string {
    return this.reason;
  }
}

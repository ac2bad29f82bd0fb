/** Polymorphic types: declared ones, and inferred ones. */

import { type Constraint, type Constraints, opened, type Type, type Variable } from "./types.js";

/** The declared type of a function. Its variables are its type parameters; each bound has one alone on a side. */
export class Overload {
  readonly bounds: Constraint[];

  constructor(
    readonly type: Type,
    bounds: Constraints = [],
  ) {
    this.bounds = opened(bounds);
  }

  toString(): string {
    return qualified(this.type, this.bounds);
  }
}

/** The type of an overload at one call, and the new variable of each type parameter, by that one's name. */
export interface Call {
  type: Type;
  arguments: Map<string, Variable>;
}

/**
 * A type with constraints, whose variables are quantified unless they are `free`. It belongs to the solver that made it.
 *
 * A recursive type is a variable with an equation among the constraints.
 */
export class Scheme {
  constructor(
    readonly type: Type,
    readonly constraints: Constraint[],
    readonly free: Variable[],
  ) {}

  toString(): string {
    return qualified(this.type, this.constraints);
  }
}

function qualified(type: Type, constraints: Constraint[]): string {
  return constraints.length > 0 ? `${type} where ${constraints.join(", ")}` : `${type}`;
}

/** Solves subtype inequalities over any partial order of type constructors. */

export { Answer, type State, type Step } from "./answer.js";
export * from "./commands.js";
export * from "./files.js";
export { type FileOptions, init, type Source, SubsolveError, type TimeOptions } from "./native.js";
export { type Class, Order, type Variance } from "./order.js";
export { Solver } from "./solver.js";
export { Constraint, type Constraints, fn, intersection, record, tuple, Type, union, Variable, variables, variant, wildcard } from "./types.js";

/** Solves subtype inequalities over any partial order of type constructors. */

export { type Alternatives, Answer, type Entailment, type State, Unknown } from "./answer.js";
export * from "./commands.js";
export { Conflict, type Mismatch, type Segment, type Step } from "./conflict.js";
export * from "./files.js";
export { type Call, Overload, Scheme } from "./generic.js";
export { type FileOptions, init, type Source, SubsolveError, type TimeOptions } from "./native.js";
export { type Class, Order, type Variance } from "./order.js";
export { Layout, Notation, type Piece } from "./printing.js";
export { Solver } from "./solver.js";
export { Constraint, type Constraints, fn, intersection, record, tuple, Type, union, Variable, variables, variant, wildcard } from "./types.js";

/** Problem files and ML programs. */

import { Answer, type Verdict } from "./answer.js";
import { callWith, encoded, requireWhole, type FileOptions, type Source, type TimeOptions, warn } from "./native.js";

export interface SolveOptions extends FileOptions, TimeOptions {
  /** Whether a type may contain itself, whatever the file says. */
  recursive?: boolean;
}

export interface InferOptions extends SolveOptions {
  /** A term to type after the program. It may have free variables. */
  term?: string;
  /** What a `let` makes of a value's type, whatever the program says. */
  let?: "constrained" | "plain" | "mono";
  /** Whether to list the places where subtyping is used. */
  coercions?: boolean;
}

/** A name with its type, what the type's variables must satisfy, and the types of a term's free variables. */
export interface Binding {
  name: string;
  type: string;
  constraints: string[];
  context?: { name: string; type: string }[];
}

/** A type error or a warning. Lines and columns count from 1, and columns count code points. */
export interface Fault {
  line: number;
  column: number;
  message: string;
  steps: { line: number; column: number; message: string }[];
}

/** What `subsolve infer --json` prints. */
export interface Inference {
  file: string;
  status: "typable" | "untypable" | "unknown";
  /** Why there is no verdict, or why checking stopped after an error. */
  reason?: string;
  bindings: Binding[];
  errors: Fault[];
  warnings?: Fault[];
  coercions?: { line: number; column: number; end_line: number; end_column: number; from: string; to: string }[];
  /** What it prints without `--json`. */
  text: string;
}

/** Answers each problem of a problem file. The origins are line numbers. Bad input throws a `SubsolveError`. */
export function solve(source: Source, options: SolveOptions = {}): Answer<number>[] {
  const settings = encoded(options);
  const found = callWith(source, options, (module, input) => module.solve(input, settings));
  const [warnings, answers]: [string[], [Verdict, string][]] = JSON.parse(found);
  warn(warnings);
  return answers.map(([verdict, name]) => new Answer(name, verdict, (line) => line));
}

/** Infers the most general types of a program. A syntax error throws a `SubsolveError`; a type error is part of the result. */
export function infer(source: Source, options: InferOptions = {}): Inference {
  requireWhole("infer");
  const settings = encoded(options);
  const [found, text] = JSON.parse(callWith(source, options, (module, input) => module.infer(input, settings)));
  return { ...found, text };
}

/** The commands, with what they print in parts that a page can show. */

import type { InferOptions } from "./files.js";
import { callWith, encoded, requireWhole, type Source } from "./native.js";

export type Command = "solve" | "infer" | "prolog" | "order" | "reduce";

/** A command passes over the options of the others. `prolog` has no timeout. */
export interface RunOptions extends InferOptions {
  /** For `solve`: `--least`, `--greatest` or `--all`. */
  choose?: "least" | "greatest" | "all";
  /** For `solve`: every independent conflict, not just one. */
  conflicts?: boolean;
  /** For `prolog`. */
  strict?: boolean;
  /** For `reduce`. The ending of `path` tells what it starts from. */
  to?: "sub" | "regular" | "ml" | "semi";
  /** For `reduce`: which problem to take, of a file that has several. */
  problem?: string;
}

/** For the exit codes 0, 1, 3 and 2. */
export type Status = "good" | "conflict" | "unknown" | "refused";

export interface Output {
  status: Status;
  /** What the command prints; for input that it refuses, the errors. */
  text: string;
  /** One for each problem, or one in all. */
  parts: Part[];
}

export interface Part {
  status: Status;
  headline: string;
  /** The solution, the types, or the new file. */
  body: string;
  reports: Report[];
  /** A picture for Graphviz: of the solution, the conflict's flow, or the order. */
  dot?: string;
}

export interface Report {
  severity: "error" | "warning" | "note";
  message: string;
  notes: string[];
  /** The first is the place to blame. */
  steps: Place[];
}

/** Lines and columns count from 1, and columns count UTF-16 units, as JavaScript's strings do. */
export interface Place {
  message: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
  /** Set if it lies in another file. */
  file?: string;
}

/** Runs a command on one file. Bad input is part of the result. */
export function run(command: Command, source: Source, options: RunOptions = {}): Output {
  const settings = encoded(options);
  const name = command === "solve" || command === "order" ? "runOnProblems" : "run";
  if (name === "run") {
    requireWhole(command);
  }
  return JSON.parse(callWith(source, options, (module, input) => module[name](command, input, settings)));
}

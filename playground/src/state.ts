/** All that decides an answer, and how a link carries it. */

import lz from "lz-string";
import type { Command, RunOptions } from "subsolve";

/** The values of each setting. The first is its default. */
const CHOICES = {
  command: ["solve", "infer", "prolog", "order", "reduce"] satisfies Command[],
  choose: ["", "least", "greatest", "all"],
  let: ["", "constrained", "plain", "mono"],
  reduction: ["cnf sub", "cnf regular", "sub regular", "sub ml", "ml sub", "ml semi"],
} as const;

export type State = { [Key in keyof typeof CHOICES]: (typeof CHOICES)[Key][number] } & { problem: string; text: string };
export type Language = "sub" | "ml" | "pl" | "cnf";

/** A state from untrusted data. What is missing or unknown gets its default. */
export function stateFrom(data: Record<string, unknown>): State {
  const chosen = Object.entries(CHOICES).map(([key, values]) => [key, values.find((it) => it === data[key]) ?? values[0]]);
  const texts = ["problem", "text"].map((key) => [key, typeof data[key] === "string" ? data[key] : ""]);
  return Object.fromEntries([...chosen, ...texts]);
}

export function isSame(a: State, b: State): boolean {
  return JSON.stringify(stateFrom(a)) === JSON.stringify(stateFrom(b));
}

export function parse(json: string | null): State | undefined {
  try {
    const data = JSON.parse(json ?? "");
    return typeof data.text === "string" ? stateFrom(data) : undefined;
  } catch {
    return undefined;
  }
}

/** The state is in the fragment, which browsers send to no server. */
export function toFragment(state: State): string {
  return `#${lz.compressToEncodedURIComponent(JSON.stringify(state))}`;
}

export function fromFragment(fragment: string): State | undefined {
  try {
    return parse(lz.decompressFromEncodedURIComponent(decodeURIComponent(fragment.slice(1))));
  } catch {
    return undefined;
  }
}

export function languageOf({ command, reduction }: State): Language {
  const reduced = reduction.split(" ")[0] as Language;
  return ({ solve: "sub", order: "sub", infer: "ml", prolog: "pl", reduce: reduced } as const)[command];
}

export function optionsOf(state: State): RunOptions {
  const language = languageOf(state);
  const path = `input.${language}`;
  switch (state.command) {
    case "solve":
      return { path, choose: state.choose || undefined, conflicts: true };
    case "infer":
      return { path, let: state.let || undefined };
    case "reduce":
      return { path, to: state.reduction.split(" ")[1] as RunOptions["to"], problem: (language === "sub" && state.problem) || undefined };
    default:
      return { path };
  }
}

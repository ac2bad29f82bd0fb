/** Highlighting. */

import { StreamLanguage, type StreamParser } from "@codemirror/language";
import { oCaml } from "@codemirror/legacy-modes/mode/mllike";
import { simpleMode } from "@codemirror/legacy-modes/mode/simple-mode";

import type { Language } from "./state.js";

const sub = simpleMode({
  start: [
    { regex: /#.*/, token: "comment" },
    { regex: /\s*(?:types|type|include|problem|prefer|rigid|instance|alias|for)(?=\s)/, sol: true, token: "keyword" },
    { regex: /"[^"]*"?/, token: "string" },
    { regex: /['‘’][\p{L}\p{N}_]+/u, token: "labelName" },
    { regex: /\p{L}[\p{L}\p{N}_.$]*/u, token: "variable" },
    { regex: /<:|:>|->|[=|&+\-≤≥→]/, token: "operator" },
  ],
  languageData: { commentTokens: { line: "#" } },
});

const pl = simpleMode({
  start: [
    { regex: /%.*/, token: "comment" },
    { regex: /\/\*/, token: "comment", next: "comment" },
    { regex: /0'(?:\\.|.)|\d[\w.]*\d|\d/, token: "number" },
    { regex: /"(?:[^\\"]|\\.)*"?|'(?:[^\\']|\\.)*'?/, token: "string" },
    { regex: /[\p{Lu}_][\p{L}\p{N}_]*/u, token: "labelName" },
    { regex: /\p{L}[\p{L}\p{N}_]*/u, token: "variable" },
    { regex: /:-|-->|=>|->|\\\+|[;!]/, token: "keyword" },
  ],
  comment: [
    { regex: /.*?\*\//, token: "comment", next: "start" },
    { regex: /.*/, token: "comment" },
  ],
  languageData: { commentTokens: { line: "%" } },
});

const cnf = simpleMode({
  start: [
    { regex: /c.*/, sol: true, token: "comment" },
    { regex: /p cnf|[ae]/, sol: true, token: "keyword" },
    { regex: /-?\d+/, token: "number" },
  ],
});

export function highlighting(language: Language): StreamLanguage<unknown> {
  const parsers: Record<Language, StreamParser<unknown>> = { sub, ml: oCaml, pl, cnf };
  return StreamLanguage.define(parsers[language]);
}

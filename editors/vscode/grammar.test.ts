/** The grammar, in the tokenizer that VS Code uses. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import * as oniguruma from "vscode-oniguruma";
import * as textmate from "vscode-textmate";

test("each kind of token has its scope", async () => {
  await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve(oniguruma),
    loadGrammar: async () => JSON.parse(readFileSync(`${__dirname}/sub.tmLanguage.json`, "utf8")),
  });
  const grammar = await registry.loadGrammar("source.subsolve");
  const kinds = (line: string): string[] =>
    (grammar?.tokenizeLine(line, null).tokens ?? []).flatMap(({ scopes }) => scopes[1]?.split(".").slice(0, -1).at(-1) ?? []);
  assert.deepEqual(kinds("type größe <: \"a # b\" # type"), ["control", "type", "operator", "double", "number-sign"]);
  assert.deepEqual(kinds("problem first-one"), ["control", "function"]);
  assert.deepEqual(kinds("{x: typed} :> 'a"), ["property", "type", "operator", "parameter"]);
});

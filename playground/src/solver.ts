/** Running commands in workers. The smaller module gives the first answer, and the whole one loads after that. */

import type { Output } from "subsolve";
import smallUrl from "subsolve/solver.wasm?url";
import wholeUrl from "subsolve/whole.wasm?url";

import { Background } from "./background.js";
import type { Request } from "./solver.worker.js";
import SolverWorker from "./solver.worker.js?worker&inline";
import type { State } from "./state.js";

class Engine extends Background<Request, Output> {
  #module?: Promise<WebAssembly.Module>;

  constructor(readonly url: string) {
    super(() => new SolverWorker());
  }

  load(): Promise<WebAssembly.Module> {
    return (this.#module ??= fetch(this.url).then(async (response) => WebAssembly.compile(await response.arrayBuffer())));
  }
}

const [small, whole] = [new Engine(smallUrl), new Engine(wholeUrl)];
let newest: State | undefined;

export function stop(): void {
  newest = undefined;
  small.stop();
  whole.stop();
}

/** Stops the run before. Gives `undefined` if this is stopped in its turn. */
export async function run(state: State): Promise<Output | undefined> {
  stop();
  newest = state;
  const engine = state.command === "solve" || state.command === "order" ? small : whole;
  const module = await engine.load();
  const output = newest === state ? await engine.run({ module, state }) : undefined;
  // A failure is told when the module is needed.
  void Promise.allSettled([small.load(), whole.load()]);
  return output;
}

import { init, type Output, run } from "subsolve";

import { serve } from "./background.js";
import { optionsOf, type State } from "./state.js";

export interface Request {
  /** Compiled once by the page, so that a new worker needs no server. */
  module: WebAssembly.Module;
  state: State;
}

serve(async ({ module, state }: Request): Promise<Output> => {
  await init(module);
  return run(state.command, state.text, optionsOf(state));
});

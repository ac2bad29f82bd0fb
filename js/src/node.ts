/** The entry point for Node, where the module and included files can be read at once. */

import { readFileSync, statSync } from "node:fs";

import { initSync } from "../wasm/native.js";
import { host } from "./native.js";

initSync({ module: readFileSync(new URL("../wasm/whole.wasm", import.meta.url)) });
host.isLoaded = true;
// A pipe or a device could block, or never end.
host.include = (path) => (statSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path) : undefined);

export * from "./index.js";

/** Loading the WebAssembly module, and calling into it. */

import load, * as native from "../wasm/native.js";

/** Bad input. The message gives the place and the cause. */
export class SubsolveError extends Error {
  override name = "SubsolveError";
}

/** A file's contents. Bytes are decoded as the command decodes them. */
export type Source = string | Uint8Array;

export interface FileOptions {
  /** The name that messages show. Includes are found beside it. */
  path?: string;
  /** Gives an included file, or `undefined` if there is none. In Node the default reads the disk. */
  include?: (path: string) => Source | undefined;
}

export interface TimeOptions {
  /** In seconds, for each problem or program: 60 by default, and `Infinity` for no limit. Past it, the status is unknown. */
  timeout?: number;
}

/** What the entry point for Node sets. */
export const host: { isLoaded: boolean; isWhole: boolean; include: NonNullable<FileOptions["include"]> } = {
  isLoaded: false,
  isWhole: true,
  include: () => undefined,
};

/**
 * Loads the module: by default the one beside this file. A browser needs this once before any other call; Node does not.
 *
 * `subsolve/solver.wasm` is 40% smaller than `subsolve/whole.wasm`, and lacks ML, Prolog and the reductions.
 */
export async function init(module?: WebAssembly.Module | URL | string | Response | BufferSource): Promise<void> {
  if (!host.isLoaded) {
    const exports = await load({ module_or_path: module ?? new URL("../wasm/whole.wasm", import.meta.url) });
    host.isWhole = "infer" in exports;
    host.isLoaded = true;
  }
}

/** Every call into the module goes through here. */
export function call<T>(work: (module: typeof native) => T): T {
  if (!host.isLoaded) {
    throw new Error("subsolve is not loaded yet: call `await init()` first");
  }
  try {
    return work(native);
  } catch (error) {
    if (typeof error === "string") {
      throw new SubsolveError(error);
    }
    // Firefox has a class of its own for a full stack.
    const isTooDeep = error instanceof RangeError || (error instanceof Error && error.name === "InternalError");
    if (!isTooDeep && !(error instanceof WebAssembly.RuntimeError)) {
      throw error;
    }
    // The module stopped in the middle of its work, so nothing in its memory can be trusted.
    native.__wbg_reset_state();
    const cause = isTooDeep ? "the input nests deeper than the JavaScript engine's stack allows" : "WebAssembly stopped, most likely for want of memory";
    throw new RangeError(`there is no verdict: ${cause}`, { cause: error });
  }
}

export function requireWhole(command: string): void {
  if (!host.isWhole) {
    throw new Error(`\`${command}\` needs subsolve/whole.wasm, and the smaller module is loaded`);
  }
}

/** A call that reads a file. What `include` throws must not pass through the module, so it is thrown afterwards. */
export function callWith<T>(source: Source, options: FileOptions, work: (module: typeof native, input: object) => T): T {
  if (typeof source !== "string" && !ArrayBuffer.isView(source)) {
    throw new TypeError(`expected a string or a Uint8Array, not ${String(source)}`);
  }
  const thrown: unknown[] = [];
  const input = {
    path: String(options.path ?? "<text>"),
    [typeof source === "string" ? "text" : "bytes"]: source,
    include(path: string): Uint8Array | undefined {
      try {
        const found = (options.include ?? host.include)(path);
        return typeof found === "string" ? new TextEncoder().encode(found) : found && Uint8Array.from(found);
      } catch (error) {
        thrown.push(error);
        return undefined;
      }
    },
  };
  try {
    return call((module) => work(module, input));
  } catch (error) {
    throw thrown.length > 0 ? thrown[0] : error;
  }
}

/** The options as the module takes them. It refuses those that it does not know. */
export function encoded({ timeout = 60, ...others }: TimeOptions & FileOptions): string {
  if (!(timeout >= 0)) {
    throw new RangeError(`the timeout cannot be ${timeout} seconds`);
  }
  return JSON.stringify({ ...others, timeout, path: undefined, include: undefined });
}

export function warn(warnings: string[]): void {
  warnings.forEach((warning) => console.warn(warning));
}

/** Headless Chromium, and a server for a folder. */

import { execFileSync } from "node:child_process";

import { type Browser, chromium } from "playwright-core";
import { preview } from "vite";

/** `CHROMIUM` names the browser, if it is not `chromium` on the PATH. */
export function launch(): Promise<Browser> {
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  return chromium.launch({ executablePath, args: ["--disable-quic", "--disable-component-update"] });
}

export async function serve(folder: string): Promise<{ url: string; close: () => Promise<void> }> {
  const server = await preview({ configFile: false, build: { outDir: folder }, preview: { host: "127.0.0.1", port: 0 } });
  return { url: server.resolvedUrls?.local[0] ?? "", close: () => server.close() };
}

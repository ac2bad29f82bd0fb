/** The package as a user gets it: packed, and installed outside the checkout. */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";

import { launch, serve } from "./browser.js";

const PROGRAM = `import { init, Order, solve, Solver, variables } from "subsolve";
await init();
const order = new Order("type nat <: int");
const [solver, [a]] = [new Solver(order), variables("a")];
solver.add(order.get("nat").below(a));
console.log([solver.solve().get(a), solve("{} <: []")[0]?.status].join());
`;

const folder = mkdtempSync(join(tmpdir(), "subsolve-"));
const inFolder = (program: string, ...args: string[]): string => execFileSync(program, args, { cwd: folder, encoding: "utf8" }).trim();
const packed = inFolder("npm", "pack", "--silent", "--ignore-scripts", fileURLToPath(new URL("..", import.meta.url)));
writeFileSync(join(folder, "package.json"), '{"type": "module"}');
inFolder("npm", "install", "--silent", "--offline", "--no-audit", `./${packed}`);
after(() => rmSync(folder, { recursive: true }));

test("it has types, and runs in Node", () => {
  writeFileSync(join(folder, "main.ts"), `${PROGRAM}// @ts-expect-error\nexport const wrong = () => solve(1);`);
  const tsc = fileURLToPath(import.meta.resolve("typescript/bin/tsc"));
  inFolder(process.execPath, tsc, "--strict", "--module", "nodenext", "--target", "esnext", "--skipDefaultLibCheck", "main.ts");
  assert.equal(inFolder(process.execPath, "main.js"), "nat,unsat");
});

test("it runs in a browser, with no bundler", async (context) => {
  const imports = JSON.stringify({ imports: { subsolve: "./node_modules/subsolve/dist/index.js" } });
  const head = `<link rel="icon" href="data:,"><script type="importmap">${imports}</script>`;
  writeFileSync(join(folder, "index.html"), `${head}<script type="module">${PROGRAM}</script>`);
  const [server, browser] = [await serve(folder), await launch()];
  context.after(() => Promise.all([browser.close(), server.close()]));
  const page = await browser.newPage();
  const [message] = await Promise.all([page.waitForEvent("console"), page.goto(server.url)]);
  assert.equal(message.text(), "nat,unsat");
});

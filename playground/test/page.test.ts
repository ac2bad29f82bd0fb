/** The built site, in headless Chromium. It leaves pictures in `screenshots/`. */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test, type TestContext } from "node:test";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

import type { BrowserContextOptions, Page } from "playwright-core";
import { run } from "subsolve";

import { launch, serve } from "../../js/test/browser.js";

const here = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));
const [server, browser] = [await serve(here("dist")), await launch()];
after(() => Promise.all([browser.close(), server.close()]));

/** A first visit, up to the first pictures. From then on the page may ask no server for anything. */
async function visit(context: TestContext, options: BrowserContextOptions = {}, url = server.url): Promise<Page> {
  const profile = await browser.newContext({ viewport: { width: 1280, height: 860 }, permissions: ["clipboard-read", "clipboard-write"], ...options });
  const [page, faults] = [await profile.newPage(), [] as string[]];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  context.after(async () => {
    await profile.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  await page.locator("#results img").first().waitFor();
  await page.waitForFunction(() => performance.getEntriesByType("resource").some(({ name }) => name.includes("whole")));
  await profile.setOffline(true);
  return page;
}

async function reload(page: Page): Promise<void> {
  await page.context().setOffline(false);
  await page.reload();
}

async function type(page: Page, text: string): Promise<void> {
  await page.getByLabel("Source text").focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.evaluate((pasted) => navigator.clipboard.writeText(pasted), text);
  await page.keyboard.press("ControlOrMeta+v");
}

async function choose(page: Page, title: string): Promise<void> {
  await page.getByRole("button", { name: "Examples" }).click();
  await page.locator("#cards button", { has: page.getByText(title, { exact: true }) }).click();
}

const shows = (page: Page, text: string): Promise<void> => page.locator("#results", { hasText: text }).waitFor();
const selected = (page: Page): Promise<string> => page.evaluate(() => String(getSelection()));

test("the first answer needs at most 1.5 MB, compressed", async (context) => {
  const page = await browser.newPage();
  context.after(() => page.close());
  let bytes = 0;
  await page.route("**/*", (route) => {
    const path = new URL(route.request().url()).pathname;
    if (/graphviz|whole/.test(path)) {
      return route.abort();
    }
    bytes += path.startsWith("/") ? gzipSync(readFileSync(here(`dist${path === "/" ? "/index.html" : path}`))).length : 0;
    return route.continue();
  });
  await page.goto(server.url);
  await shows(page, "'litter = list(furry)");
  context.diagnostic(`${bytes} bytes`);
  assert.ok(bytes > 100_000 && bytes <= 1_500_000, `${bytes}`);
});

test("results follow the typing, errors are underlined, and a step leads to its place", async (context) => {
  const page = await visit(context);
  await type(page, 'type "😀" <: int\n\'a <: "😀"\nint <: \'a');
  await page.getByRole("button", { name: /line 2/ }).click();
  assert.equal(await selected(page), `'a <: "😀"`);
  assert.equal((await page.locator(".cm-lintRange-error").allTextContents()).join(""), "int <: 'a");
  await type(page, "type int\n'a <: itn");
  await shows(page, "did you mean int?");
  await page.getByLabel("infer").check();
  await type(page, "let id x = x");
  await shows(page, "val id : 'a -> 'a");
  assert.equal(await page.locator(".cm-lintRange").count(), 0);
});

test("each example shows what its line says", async (context) => {
  const page = await visit(context);
  const examples = [
    ["No best supertype", "have no join"],
    ["ML with subtyping", "val half : float -> float"],
    ["An error's story", "comes from here"],
    ["Java", "mixed_numbers: unsat"],
    ["Kotlin", "'T = Cat"],
    ["TypeScript", "'id = number | string"],
    ["Tiuryn and Wand (1993)", "main: sat"],
    ["Hoang and Mitchell (1995)", "Open the result"],
    ["Benke (1998)", "no type scheme without constraints"],
    ["Coquery and Fages (2003)", "list(term)"],
    ["Tiuryn (1992)", "crown"],
  ] as const;
  for (const [at, [title, text]] of examples.entries()) {
    await choose(page, title);
    await shows(page, text);
    await page.locator("article > div:empty").first().waitFor({ state: "detached" });
    await page.screenshot({ path: here(`screenshots/example-${at}.png`) });
  }
  await page.getByRole("button", { name: "Open the result" }).click();
  await shows(page, "main: unsat");
});

test("a hard problem leaves the page alive, and can be stopped", async (context) => {
  const [pigeons, holes] = [[...Array(12).keys()], [...Array(11).keys()]];
  const sits = (pigeon: number, hole: number): number => 11 * pigeon + hole + 1;
  const somewhere = pigeons.map((pigeon) => holes.map((hole) => sits(pigeon, hole)));
  const apart = pigeons.flatMap((a) => pigeons.slice(0, a).flatMap((b) => holes.map((hole) => [-sits(a, hole), -sits(b, hole)])));
  const formula = [...somewhere, ...apart].map((clause) => `${clause.join(" ")} 0\n`).join("");
  const page = await visit(context);
  await type(page, run("reduce", formula, { path: "pigeons.cnf", to: "sub" }).text);
  await page.getByRole("button", { name: "Stop" }).click();
  await page.getByRole("button", { name: "Run again" }).click();
  await page.getByRole("button", { name: "Stop" }).waitFor();
  await type(page, "{} <: 'easy");
  await shows(page, "'easy = {}");
});

test("text survives a reload and another example, and a link carries it with its settings", async (context) => {
  const page = await visit(context);
  await type(page, "type größe <: a # &%+😀\ngröße <: 'mine <: a");
  await page.getByLabel("Which solution").selectOption("greatest");
  await choose(page, "Java");
  await shows(page, "mixed_numbers");
  await reload(page);
  await shows(page, "mixed_numbers");
  await choose(page, "Cats and dogs");
  await shows(page, "'mine = a");
  await page.getByRole("button", { name: "Copy link" }).click();
  await page.getByText("The link is copied").waitFor();
  const link = await page.evaluate(() => navigator.clipboard.readText());

  const other = await visit(context, {}, link);
  await shows(other, "'mine = a");
  assert.equal(await other.getByLabel("Source text").innerText(), await page.getByLabel("Source text").innerText());
  await type(other, "{} <: 'later");
  await reload(other);
  await shows(other, "'later = {}");
  await other.goto(link.slice(0, -20));
  await other.getByText("This link is damaged").waitFor();

  await page.getByRole("button", { name: "Restore the original" }).click();
  await shows(page, "brush_them_all");
  await page.keyboard.press("ControlOrMeta+z");
  await shows(page, "'mine =");
});

test("users' text stays text", async (context) => {
  const page = await visit(context);
  const name = "<b>&amp;</b><img src=x>";
  await type(page, `type "${name}"\nproblem "${name}"\n"${name}" <: 'a`);
  await shows(page, `'a = "${name}"`);
  const address = (await page.getByAltText(`A picture of ${name}: sat`).getAttribute("src")) ?? "";
  const texts = await page.evaluate(
    (svg) => [...new DOMParser().parseFromString(svg, "image/svg+xml").querySelectorAll("text")].map((text) => text.textContent),
    decodeURIComponent(address.slice(address.indexOf(",") + 1)),
  );
  assert.ok(texts.includes(name), `${texts}`);
  assert.deepEqual([await page.locator("b").count(), await page.locator("#results img").count()], [0, 1]);
});

test("it works by keyboard alone", async (context) => {
  const page = await visit(context);
  const tabTo = async (selector: string): Promise<void> => {
    for (let presses = 0; !(await page.evaluate((it) => document.activeElement?.matches(it), selector)); presses++) {
      assert.ok(presses < 30, `${selector} cannot be reached`);
      await page.keyboard.press("Tab");
    }
  };
  await tabTo("#browse");
  await page.keyboard.press("Enter");
  await tabTo("#cards button:nth-of-type(4)");
  await page.keyboard.press("Enter");
  await shows(page, "comes from here");
  await tabTo(".report button");
  await page.keyboard.press("Enter");
  assert.equal(await selected(page), "position");
  await tabTo("[name=command]");
  await page.keyboard.press("ArrowLeft");
  await shows(page, "refused");
});

test("it fits a phone and a desk, in light and dark", async (context) => {
  const backgrounds = new Set<string>();
  for (const [name, width, colorScheme] of [["light", 1280, "light"], ["dark", 1280, "dark"], ["phone", 360, "light"]] as const) {
    const page = await visit(context, { viewport: { width, height: 860 }, colorScheme });
    await page.locator("#results img").nth(1).waitFor();
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
    backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
    await page.screenshot({ path: here(`screenshots/${name}.png`), fullPage: true });
    await page.getByRole("button", { name: "Examples" }).click();
    await page.screenshot({ path: here(`screenshots/${name}-gallery.png`) });
  }
  assert.equal(backgrounds.size, 2);
});

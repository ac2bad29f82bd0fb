/** Ties the page's parts together. */

import * as drafts from "./drafts.js";
import { Editor } from "./editor.js";
import { byId, element, prose } from "./elements.js";
import { type Entry, EXAMPLES } from "./gallery.js";
import { show } from "./results.js";
import * as solver from "./solver.js";
import { fromFragment, isSame, languageOf, type State, stateFrom, toFragment } from "./state.js";

/** In milliseconds: the pause in typing before a run, and how long a run may take before it says that it is running. */
const PAUSE = 120;
const LONG_RUN = 300;
const STATUS = { good: "All fits", conflict: "There is a conflict", unknown: "Some of it has no verdict", refused: "The text has an error" };

const settings = byId<HTMLFormElement>("settings");
const gallery = byId<HTMLDialogElement>("gallery");
const [results, stop] = [byId("results"), byId("stop")];
const editor = new Editor(byId("editor"), changed);

let entry = drafts.current();
let pause: number | undefined;
/** Counts the changes, so that an answer to an older text is known. */
let version = 0;

function state(): State {
  return stateFrom({ ...Object.fromEntries(new FormData(settings)), text: editor.text });
}

function notify(message: string): void {
  byId("notice").textContent = message;
}

function setStatus(text: string, button?: "Stop" | "Run again"): void {
  byId("status").textContent = text;
  stop.textContent = button ?? "";
  stop.hidden = !button;
  results.classList.toggle("outdated", Boolean(button));
}

function open(chosen: Entry): void {
  entry = chosen;
  drafts.setCurrent(entry);
  byId("title").textContent = `${entry.title}.`;
  byId("note").replaceChildren(...prose(entry.note || "It stays in this browser, under Examples."));
  const saved = drafts.load(entry);
  editor.open(saved.text);
  notify("");
  setSettings(saved);
}

function setSettings(values: State): void {
  for (const [name, value] of Object.entries(values).filter(([name]) => name !== "text")) {
    (settings.elements.namedItem(name) as HTMLInputElement).value = value;
  }
  showSettings();
  schedule(0);
}

function showSettings(): void {
  const now = state();
  editor.highlight(languageOf(now));
  for (const control of settings.querySelectorAll<HTMLInputElement>("[data-for]")) {
    control.hidden = control.dataset.for !== now.command || (control.name === "problem" && languageOf(now) !== "sub");
  }
}

function changed(): void {
  notify(drafts.save(entry, state()) ? "" : "This browser cannot save the text. Copy its link before you leave.");
  schedule(PAUSE);
}

function schedule(delay: number): void {
  version += 1;
  byId("restore").hidden = !EXAMPLES.includes(entry) || isSame(state(), entry.state);
  clearTimeout(pause);
  pause = window.setTimeout(solve, delay);
}

async function solve(): Promise<void> {
  const [own, asked] = [version, state()];
  const slow = window.setTimeout(() => own === version && setStatus("Working…", "Stop"), LONG_RUN);
  try {
    const output = await solver.run(asked);
    if (output && own === version) {
      const command = asked.reduction.endsWith("ml") ? "infer" : "solve";
      const openResult = (text: string): void => open(drafts.entryFor(stateFrom({ command, text })));
      const actions = { goTo: editor.goTo.bind(editor), open: asked.command === "reduce" ? openResult : undefined };
      editor.underline(show(output, results, actions));
      const isVerdict = asked.command !== "order" && asked.command !== "reduce" && output.parts.length > 0;
      setStatus(output.status === "good" && !isVerdict ? "Done" : STATUS[output.status]);
    }
  } catch (error) {
    results.replaceChildren(element("p", {}, (error as Error).message));
    editor.underline([]);
    setStatus("No answer");
  } finally {
    clearTimeout(slow);
  }
}

function browse(): void {
  const cards = drafts.entries().flatMap((each, at, all) => {
    const choose = (): void => {
      gallery.close();
      open(each);
    };
    const note = each.note ? prose(each.note) : [element("code", {}, each.state.text.trim().slice(0, 90))];
    const words = [element("strong", {}, each.title), element("span", { className: "muted" }, ...note)];
    const card = element("button", { onclick: choose, ariaCurrent: String(each.id === entry.id) }, ...words);
    return each.group === all[at - 1]?.group ? [card] : [element("h3", {}, each.group), card];
  });
  byId("cards").replaceChildren(...cards);
  gallery.showModal();
}

async function share(): Promise<void> {
  const link = new URL(toFragment(state()), location.href).href;
  try {
    await navigator.clipboard.writeText(link);
    notify("The link is copied. It holds the text and the settings.");
  } catch {
    notify(`Copy this link: ${link}`);
  }
}

/** A link's state becomes a text of its own. It leaves the address, so that a reload keeps later edits. */
function followLink(): void {
  const [fragment, linked] = [location.hash, fromFragment(location.hash)];
  history.replaceState(null, "", location.pathname + location.search);
  open(linked ? drafts.entryFor(linked) : entry);
  if (fragment && !linked) {
    notify("This link is damaged or cut short, so its text cannot be shown.");
  }
}

settings.onsubmit = (event) => event.preventDefault();
settings.oninput = () => {
  showSettings();
  changed();
};
stop.onclick = () => {
  if (stop.textContent === "Stop") {
    solver.stop();
    setStatus("Stopped, with no verdict", "Run again");
  } else {
    schedule(0);
  }
};
byId("restore").onclick = () => {
  setSettings(entry.state);
  editor.replace(entry.state.text);
};
byId("create").onclick = () => open(drafts.entryFor({ ...state(), text: "" }));
byId("browse").onclick = browse;
byId("share").onclick = share;
window.onhashchange = followLink;
followLink();

/** The user's texts, kept in the browser. Each example has its own, so choosing another loses nothing. */

import { type Entry, EXAMPLES } from "./gallery.js";
import { isSame, parse, type State } from "./state.js";

const PREFIX = "subsolve:text:";
const CURRENT = "subsolve:current";

/** What this page has written. The storage may be full or forbidden, and another tab may write to it. */
const written = new Map<string, string>();

function read(key: string): string | null {
  try {
    return written.get(key) ?? localStorage.getItem(key);
  } catch {
    return null;
  }
}

/** Gives whether it will survive a reload. */
function write(key: string, value: string): boolean {
  written.set(key, value);
  try {
    localStorage.setItem(key, value);
    return true;
  } catch {
    return false;
  }
}

function keys(): string[] {
  try {
    return [...new Set([...Object.keys(localStorage), ...written.keys()])];
  } catch {
    return [...written.keys()];
  }
}

function own(id: string, state: State): Entry {
  return { id, group: "Your texts", title: "Your text", note: "", state };
}

/** The examples as they were written, and then the user's own texts. */
export function entries(): Entry[] {
  const ids = keys().filter((key) => key.startsWith(`${PREFIX}own-`)).map((key) => key.slice(PREFIX.length));
  const texts = ids.sort().flatMap((id) => {
    const state = parse(read(PREFIX + id));
    return state?.text.trim() ? [own(id, state)] : [];
  });
  return [...EXAMPLES, ...texts];
}

/** An entry's state, with the user's changes. */
export function load(entry: Entry): State {
  return parse(read(PREFIX + entry.id)) ?? entry.state;
}

export function save(entry: Entry, state: State): boolean {
  return write(PREFIX + entry.id, JSON.stringify(state));
}

/** The entry that has this state, or else a new one. */
export function entryFor(state: State): Entry {
  const entry = entries().find((it) => isSame(load(it), state)) ?? own(`own-${Date.now()}-${keys().length}`, state);
  save(entry, state);
  return entry;
}

export function current(): Entry {
  return entries().find((entry) => entry.id === read(CURRENT)) ?? EXAMPLES[0];
}

export function setCurrent(entry: Entry): void {
  write(CURRENT, entry.id);
}

/** An answer on the page. */

import type { Output, Part, Place, Report } from "subsolve";

import { element, prose } from "./elements.js";
import { draw, type Picture } from "./pictures.js";

/** More would make the page slow. */
const MOST_PARTS = 50;
const MOST_REPORTS = 50;
const LONGEST_TEXT = 100_000;

export interface Actions {
  goTo: (place: Place) => void;
  /** Set if the answer is a file of its own. */
  open?: (text: string) => void;
}

/** Gives the reports that it shows. */
export function show(output: Output, into: Element, actions: Actions): Report[] {
  // Of many problems, those that fail matter most.
  const isFine = (part: Part): number => Number(part.status === "good");
  const ranked = output.parts.length > MOST_PARTS ? output.parts.toSorted((a, b) => isFine(a) - isFine(b)) : output.parts;
  const parts = ranked.slice(0, MOST_PARTS);
  const pictures: Picture[] = [];
  const empty = parts.length > 0 ? [] : [element("p", { className: "muted" }, "Write a constraint, such as {x: {}} <: 'a.")];
  into.replaceChildren(...parts.map((part) => article(part, actions, pictures)), ...empty, ...omitted(ranked.length - MOST_PARTS, "problems"));
  void draw(pictures);
  return parts.flatMap((part) => part.reports.slice(0, MOST_REPORTS));
}

function omitted(count: number, what: string): Node[] {
  return count > 0 ? [element("p", { className: "muted" }, `${count} more ${what} are not shown; the command prints them all.`)] : [];
}

function article({ status, headline, body, reports, dot }: Part, actions: Actions, pictures: Picture[]): Node {
  const made = element("article", { className: status }, element("h2", {}, headline));
  made.append(...reports.slice(0, MOST_REPORTS).map((each) => report(each, actions)), ...omitted(reports.length - MOST_REPORTS, "reports"));
  if (body && actions.open) {
    made.append(element("button", { onclick: () => actions.open?.(body) }, "Open the result"));
  }
  if (body) {
    made.append(element("pre", {}, body.slice(0, LONGEST_TEXT)), ...omitted(body.length - LONGEST_TEXT, "characters"));
  }
  if (dot) {
    pictures.push({ dot, description: `A picture of ${headline}`, frame: made.appendChild(element("div", {})) });
  }
  return made;
}

function report({ severity, message, steps, notes }: Report, { goTo }: Actions): Node {
  const step = (place: Place): Node => {
    const words = [element("span", { className: "place" }, `${place.file ?? "line"} ${place.line}`), " ", ...prose(place.message)];
    return element("li", {}, element("button", { onclick: () => goTo(place), disabled: Boolean(place.file) }, ...words));
  };
  const remarks = notes.map((note) => element("p", { className: "muted" }, ...prose(note)));
  return element("div", { className: `report ${severity}` }, element("p", {}, ...prose(message)), element("ol", {}, ...steps.map(step)), ...remarks);
}

/** Writes types as problem files do. */

import { call } from "./native.js";
import type { Type } from "./types.js";

/** A shared part with more parts than this is written once and named, so the text grows no faster than the graph. */
const LARGEST_REPEATED = 20;
const BRACKETS = new Map([
  ["record", ["{", ", ", "}"]],
  ["variant", ["[", " | ", "]"]],
  ["tuple", ["(", ", ", ")"]],
]);

type Piece = string | Type;

/** Such as `int -> int`, or `'t1 where 't1 = list('t1)`. */
export function show(root: Type): string {
  const names = namedParts(root);
  const definitions = [...names].map(([part, name]) => `${name} = ${write(layer(part, names), names)}`);
  return write([root], names) + (names.size > 0 ? ` where ${definitions.join(" and ")}` : "");
}

/** Names for the parts that contain themselves, or are large and shared. */
function namedParts(root: Type): Map<Type, string> {
  const [parts, sizes] = [new Set<Type>(), new Map<Type, number>()];
  const rest: [Type, boolean][] = [[root, false]];
  for (let next; (next = rest.pop()); ) {
    const [type, isDone] = next;
    const size = sizes.get(type);
    if (isDone) {
      sizes.set(type, type.args.reduce((sum, arg) => sum + (sizes.get(arg) ?? 0), 1));
    } else if (size === undefined) {
      // While it is open, meeting it again means a cycle.
      sizes.set(type, Infinity);
      rest.push([type, true]);
      type.args.toReversed().forEach((arg) => rest.push([arg, false]));
    } else if (size > LARGEST_REPEATED) {
      parts.add(type);
    }
  }
  const taken = new Set([...sizes.keys()].map((type) => type.head));
  let number = 0;
  const fresh = (): string => {
    while (taken.has(`t${++number}`));
    return `'t${number}`;
  };
  return new Map([...parts].map((part) => [part, fresh()]));
}

function write(pieces: Piece[], names: Map<Type, string>): string {
  const rest = pieces.toReversed();
  let text = "";
  for (let piece; (piece = rest.pop()) !== undefined; ) {
    if (typeof piece === "string" || names.has(piece)) {
      text += typeof piece === "string" ? piece : names.get(piece);
    } else {
      layer(piece, names).reverse().forEach((inner) => rest.push(inner));
    }
  }
  return text;
}

function layer(type: Type, names: Map<Type, string>): Piece[] {
  const quoted = (name: string): string => call((module) => module.quoted(name));
  const [first, second] = type.args;
  if ("name" in type) {
    return [`'${type.head}`];
  }
  const operand = (arg: Type, ...loose: string[]): Piece[] => {
    const isInfix = arg.args.length > 0 && (arg.head === "fn" || arg.marks.length > 0) && loose.includes(arg.head);
    return isInfix && !names.has(arg) ? ["(", arg, ")"] : [arg];
  };
  const { head } = type;
  const marks = new Set(type.marks);
  if (head === "fn" && first && second) {
    return [...operand(first, "fn", "|"), " -> ", ...operand(second, "|")];
  }
  if (marks.has("operator")) {
    const members = type.args.flatMap((arg) => [` ${head} `, ...operand(arg, "fn", "|")]).slice(1);
    return "|&".includes(head) ? members : [head, ...type.args.flatMap((arg) => operand(arg, "fn", "|", "&"))];
  }
  if (!first && head !== "record" && head !== "variant") {
    return [quoted(head)];
  }
  const [opening = `${quoted(head)}(`, between = ", ", closing = ")"] = marks.has("exact") ? ["{|", ", ", "|}"] : (BRACKETS.get(head) ?? []);
  const sign = (mark: string, text: string): string => (marks.has(mark) ? text : "");
  const labels = type.labels.map((name) => `${sign(`mutable:${name}`, "=")}${quoted(name)}${sign(`optional:${name}`, "?")}: `);
  const loose = head === "variant" ? ["|"] : [];
  return [opening, ...type.args.flatMap((arg, at) => [(at > 0 ? between : "") + (labels[at] ?? ""), ...operand(arg, ...loose)]), closing];
}

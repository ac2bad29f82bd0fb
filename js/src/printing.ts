/** Types as text. A notation lays out one layer; sharing, recursion and parentheses are handled here. */

import { call } from "./native.js";
import type { Type } from "./types.js";

/** A shared part with more parts than this is written once and named, so the text grows no faster than the graph. */
const LARGEST_REPEATED = 20;
const [UNION, ARROW, INTERSECTION] = [0, 1, 2];

/** Text, a type, or a type with the least precedence that it may have without parentheses. */
export type Piece = string | Type | [Type, number];

/** The text of one layer of a type, around its parts. An operator of a higher precedence binds more tightly. */
export class Layout {
  readonly pieces: (string | [Type, number])[];

  constructor(
    pieces: Piece[],
    readonly precedence = Infinity,
  ) {
    this.pieces = pieces.map((piece) => (typeof piece === "string" || Array.isArray(piece) ? piece : [piece, 0]));
  }

  /** The pieces of several types, with a separator between them. */
  static separated(types: readonly Type[], separator: string, least = 0): Piece[] {
    return types.flatMap((type): Piece[] => [separator, [type, least]]).slice(1);
  }
}

/** The syntax of problem files. For your own, override `layout`. */
export class Notation {
  /** The text of the outermost layer of a type or a variable. */
  layout(type: Type): Layout {
    const { head, args, marks } = type;
    const [first, second] = args;
    if ("name" in type) {
      return new Layout([`'${head}`]);
    }
    if (marks.includes("operator") && (head === "|" || head === "&")) {
      const [precedence, least] = head === "|" ? [UNION, INTERSECTION] : [INTERSECTION, INTERSECTION + 1];
      return new Layout(Layout.separated(args, ` ${head} `, least), precedence);
    }
    if (marks.includes("operator")) {
      return new Layout([head, ...Layout.separated(args, "", INTERSECTION + 1)]);
    }
    if (head === "fn" && first && second) {
      return new Layout([[first, ARROW + 1], " -> ", [second, ARROW]], ARROW);
    }
    if (head === "variant") {
      return new Layout(["[", ...fields(type, " | ", ARROW), "]"]);
    }
    if (head === "record") {
      const bar = marks.includes("exact") ? "|" : "";
      return new Layout([`{${bar}`, ...fields(type, ", ", 0), `${bar}}`]);
    }
    return new Layout(first ? [head === "tuple" ? "(" : `${quoted(head)}(`, ...Layout.separated(args, ", "), ")"] : [quoted(head)]);
  }

  /** A name for a recursive or a shared type. The numbers start at 1, and each must give another name. */
  name(number: number): string {
    return `'t${number}`;
  }

  /** A type with the names and texts of the definitions that follow it. */
  withDefinitions(text: string, definitions: [string, string][]): string {
    return `${text} where ${definitions.map(([name, body]) => `${name} = ${body}`).join(" and ")}`;
  }

  /** Such as `int -> int`, or `'t1 where 't1 = list('t1)`. */
  show(type: Type): string {
    const [layouts, toName] = layOut(this, type);
    const leaves = toName.size > 0 ? [...layouts.values()].filter((layout) => partsOf(layout).length === 0) : [];
    const taken = new Set(leaves.map((leaf) => leaf.pieces.join("")));
    let number = 0;
    const unused = (): string => {
      while (taken.has(this.name(++number)));
      return this.name(number);
    };
    const names = new Map([...toName].map((part) => [part, unused()]));
    const text = write(new Layout([type]), layouts, names);
    const definitions = [...names].map(([part, name]): [string, string] => [name, write(layouts.get(part) as Layout, layouts, names)]);
    return names.size > 0 ? this.withDefinitions(text, definitions) : text;
  }
}

function quoted(name: string): string {
  return call((module) => module.quoted(name));
}

function fields({ labels, args, marks }: Type, separator: string, least: number): Piece[] {
  const all = new Set(marks);
  const label = (name: string): string => `${all.has(`mutable:${name}`) ? "=" : ""}${quoted(name)}${all.has(`optional:${name}`) ? "?" : ""}: `;
  return labels.flatMap((name, at): Piece[] => [separator, label(name), [args[at] as Type, least]]).slice(1);
}

function partsOf({ pieces }: Layout): Type[] {
  return pieces.flatMap((piece) => (typeof piece === "string" ? [] : piece[0]));
}

/** The layout of each part; and the parts that contain themselves, or are large and shared. */
function layOut(notation: Notation, root: Type): [Map<Type, Layout>, Set<Type>] {
  const [layouts, sizes, toName] = [new Map<Type, Layout>(), new Map<Type, number>(), new Set<Type>()];
  const rest: [Type, Type[]?][] = [[root]];
  for (let next; (next = rest.pop()); ) {
    const [type, done] = next;
    const size = sizes.get(type);
    if (done) {
      sizes.set(type, done.reduce((sum, part) => sum + (sizes.get(part) ?? 0), 1));
    } else if (size === undefined) {
      const layout = notation.layout(type);
      // While it is open, meeting it again means a cycle.
      sizes.set(type, Infinity);
      layouts.set(type, layout);
      rest.push([type, partsOf(layout)]);
      partsOf(layout).reverse().forEach((part) => rest.push([part]));
    } else if (size > LARGEST_REPEATED) {
      toName.add(type);
    }
  }
  return [layouts, toName];
}

function write(whole: Layout, layouts: Map<Type, Layout>, names: Map<Type, string>): string {
  const rest = whole.pieces.toReversed();
  let text = "";
  for (let piece; (piece = rest.pop()) !== undefined; ) {
    if (typeof piece === "string" || names.has(piece[0])) {
      text += typeof piece === "string" ? piece : names.get(piece[0]);
    } else {
      const { pieces, precedence } = layouts.get(piece[0]) as Layout;
      (precedence < piece[1] ? ["(", ...pieces, ")"] : pieces).toReversed().forEach((inner) => rest.push(inner));
    }
  }
  return text;
}

/** Types and constraints. They belong to no solver, and nothing here recurses on their depth. */

import { SubsolveError } from "./native.js";
import { Notation } from "./printing.js";

/** A constructor with its arguments. One in a solution may contain itself. */
export class Type {
  /**
   * The built-in heads are `fn`, `record`, `variant` and `tuple`. Only records and variants have `labels`.
   *
   * The heads `|`, `&`, `+`, `-` and `_` have the mark `operator`. A record may have `exact`, `optional:NAME` and `mutable:NAME`.
   */
  constructor(
    readonly head: string,
    readonly args: readonly Type[] = [],
    readonly labels: readonly string[] = [],
    readonly marks: readonly string[] = [],
  ) {
    if (!args.every((arg) => arg instanceof Type)) {
      throw new TypeError(`each argument of \`${head}\` must be a Type`);
    }
  }

  /** A record's fields, or a variant's tags. */
  get fields(): Record<string, Type> {
    return Object.fromEntries(this.labels.map((label, at) => [label, this.args[at] as Type]));
  }

  /** This constructor with arguments, in the order of its labels. */
  of(...args: Type[]): Type {
    if (this.args.length + this.marks.length > 0 || this instanceof Variable) {
      throw new TypeError(`\`${this}\` takes no more arguments`);
    }
    return new Type(this.head, args);
  }

  below(other: Type): Constraint {
    return new Constraint(this, other);
  }

  above(other: Type): Constraint {
    return new Constraint(other, this);
  }

  /** The constraint that the two are the same type. */
  equals(other: Type): Constraint {
    return new Constraint(this, other, "=");
  }

  /** The constraint that some substitution instance of this type is below the other. */
  instanceBelow(other: Type): Constraint {
    return new Constraint(this, other, "instance");
  }

  /** Whether the two are the same tree. */
  isSame(other: Type): boolean {
    const layer = (type: Type): string => JSON.stringify([type instanceof Variable, type.head, type.labels, type.marks.toSorted(), type.args.length]);
    const assumed = new Map<Type, Set<Type>>();
    const pairs: [Type, Type][] = [[this, other]];
    for (const [a, b] of pairs) {
      if (layer(a) !== layer(b)) {
        return false;
      }
      const partners = assumed.get(a) ?? new Set();
      if (!partners.has(b)) {
        assumed.set(a, partners.add(b));
        a.args.forEach((arg, at) => pairs.push([arg, b.args[at] as Type]));
      }
    }
    return true;
  }

  /** As problem files write it. */
  toString(): string {
    return new Notation().show(this);
  }
}

/** An unknown type. Two of one name are the same. In a solution, it is a place where any type will do. */
export class Variable extends Type {
  /** The name has no apostrophe. */
  constructor(readonly name: string) {
    super(name);
  }
}

/** What `below`, `above`, `equals` and `instanceBelow` make. */
export class Constraint {
  constructor(
    readonly low: Type,
    readonly high: Type,
    readonly relation: "<:" | "=" | "instance" = "<:",
  ) {
    if (!(low instanceof Type && high instanceof Type)) {
      throw new TypeError(`a constraint relates two Types, not ${low} and ${high}`);
    }
  }

  toString(): string {
    return this.relation === "instance" ? `instance ${this.low} <: ${this.high}` : `${this.low} ${this.relation} ${this.high}`;
  }
}

export type Constraints = Constraint | Iterable<Constraint>;

/** One for each name. */
export type Each<Names extends string[], T> = { [At in keyof Names]: T };

export function variables<const Names extends string[]>(...names: Names): Each<Names, Variable> {
  return names.map((name) => new Variable(name)) as Each<Names, Variable>;
}

/** `argument -> result`. More types group to the right. */
export function fn(argument: Type, result: Type, ...more: Type[]): Type {
  return [argument, result, ...more].reduceRight((whole, each) => new Type("fn", [each, whole]));
}

/** Tuples are ordered only at equal length. */
export function tuple(first: Type, second: Type, ...more: Type[]): Type {
  return new Type("tuple", [first, second, ...more]);
}

export function union(first: Type, second: Type, ...more: Type[]): Type {
  return new Type("|", [first, second, ...more], [], ["operator"]);
}

export function intersection(first: Type, second: Type, ...more: Type[]): Type {
  return new Type("&", [first, second, ...more], [], ["operator"]);
}

/** Some type below, or above, the given one; or any type. It stands as an argument at an invariant label. */
export function wildcard({ below, above }: { below?: Type; above?: Type } = {}): Type {
  if (below && above) {
    throw new SubsolveError("a wildcard has one bound at most");
  }
  return new Type(below ? "+" : above ? "-" : "_", [below ?? above ?? []].flat(), [], ["operator"]);
}

/** One with more fields is lower. An exact one has no others; an optional field may be missing. */
export function record(
  fields: Record<string, Type> = {},
  { exact = false, optional = [] as string[], mutable = [] as string[] } = {},
): Type {
  const unknown = [...optional, ...mutable].find((name) => !Object.hasOwn(fields, name));
  if (unknown !== undefined) {
    throw new SubsolveError(`the record has no field \`${unknown}\``);
  }
  const marks = [...optional.map((name) => `optional:${name}`), ...mutable.map((name) => `mutable:${name}`)];
  return labelled("record", Object.entries(fields), exact ? ["exact", ...marks] : marks);
}

/** One with fewer tags is lower. */
export function variant(tags: Record<string, Type> = {}): Type {
  return labelled("variant", Object.entries(tags));
}

function labelled(head: string, entries: [string, Type][], marks: string[] = []): Type {
  entries.sort(([a], [b]) => (a < b ? -1 : 1));
  return new Type(head, entries.map(([, type]) => type), entries.map(([label]) => label), marks);
}

export function opened(given: Constraints): Constraint[] {
  const all = given instanceof Constraint ? [given] : [...given];
  if (!all.every((each) => each instanceof Constraint)) {
    throw new TypeError(`expected constraints, not ${all}`);
  }
  return all;
}

/** A head, its labels, the numbers of its arguments and its marks. A variable has no head; its name, if it has one, is its label. */
export type Layer = [string | null, readonly string[], number[], readonly string[]];

/** Layers, and the numbers of some of them. */
export type Types = [Layer[], number[]];

/** The lower and upper side of each inequality in turn. An equation is two. */
export function sides(constraints: Constraints): Type[] {
  return opened(constraints).flatMap((each) => {
    if (each.relation === "instance") {
      throw new SubsolveError(`\`${each}\` can only be added to a solver`);
    }
    return each.relation === "=" ? [each.low, each.high, each.high, each.low] : [each.low, each.high];
  });
}

/** The types as the module takes them. Arguments come first, unless they close a cycle. */
export function toLayers(roots: readonly Type[]): Types {
  if (!roots.every((root) => root instanceof Type)) {
    throw new TypeError(`expected Types, not ${roots}`);
  }
  const [seen, numbers] = [new Set<Type>(), new Map<Type, number>()];
  const rest = roots.map((root): [Type, boolean] => [root, false]).reverse();
  for (let next; (next = rest.pop()); ) {
    const [type, isReady] = next;
    if (isReady) {
      numbers.set(type, numbers.size);
    } else if (!seen.has(type)) {
      seen.add(type);
      rest.push([type, true]);
      type.args.toReversed().forEach((arg) => rest.push([arg, false]));
    }
  }
  const number = (type: Type): number => numbers.get(type) ?? 0;
  const layer = (type: Type): Layer => (type instanceof Variable ? [null, [type.name], [], []] : [type.head, type.labels, type.args.map(number), type.marks]);
  return [[...numbers.keys()].map(layer), roots.map(number)];
}

/** The types of an answer, by number. Variables without a name become `_1`, `_2` and so on. */
export function fromLayers(layers: Layer[]): Type[] {
  const taken = new Set(layers.flatMap(([head, labels]) => (head === null ? labels : [])));
  let free = 0;
  const unused = (): string => {
    while (taken.has(`_${++free}`));
    return `_${free}`;
  };
  const types = layers.map(([head, labels, , marks]) => (head === null ? new Variable(labels[0] ?? unused()) : new Type(head, [], labels, marks)));
  layers.forEach(([, , args], at) => args.forEach((arg) => (types[at]?.args as Type[]).push(types[arg] as Type)));
  return types;
}

/** The inverse of `toLayers`. */
export function rootsOf([layers, roots]: Types): Type[] {
  const types = fromLayers(layers);
  return roots.map((root) => types[root] as Type);
}

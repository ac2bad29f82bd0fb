/** Type constructors and their order. */

import type { Declarations } from "../wasm/native.js";
import { call, callWith, type FileOptions, type Source, SubsolveError, warn } from "./native.js";
import { type Constraints, type Each, opened, toLayers, Type, Variable } from "./types.js";

/** Covariant, contravariant or invariant. */
export type Variance = "+" | "-" | "=";

export type Class = abstract new (...args: never[]) => unknown;

/** What a solver needs of its order: the declarations, and how often they have changed. */
export const STATE = Symbol("state");

/** Type constructors, and a partial order among them. A faulty order is refused when a solver first needs it. */
export class Order {
  readonly [STATE]: { declarations: Declarations; changes: number };
  readonly #names = new Map<Class, string>();
  readonly #classes = new Map<string, Class>();

  /** `text` holds declarations to start from, in the syntax of problem files. */
  constructor(text: Source = "", options: FileOptions = {}) {
    const declarations = callWith(text, options, (module, input) => new module.Declarations(input));
    warn(declarations.warnings());
    this[STATE] = { declarations, changes: 0 };
  }

  /** The classes and all that they extend, ordered by inheritance. A name that is taken gets a `$` added. */
  static fromClasses(...classes: Class[]): Order {
    const order = new Order();
    const declared = (each: Class): Type => {
      if (!order.#names.has(each)) {
        let name = each.name || "anonymous";
        while (order.has(name)) {
          name += "$";
        }
        order.#names.set(each, name);
        order.#classes.set(name, each);
        const [type, base] = [order.declare(name), Object.getPrototypeOf(each.prototype)?.constructor];
        order.add(base ? type.below(declared(base)) : []);
      }
      return order.get(each);
    };
    classes.forEach(declared);
    return order;
  }

  /** Declares a constructor. Its arguments come in the order of the labels. */
  declare(name: string, labels: Record<string, Variance> = {}): Type {
    this.#change((declarations) => declarations.declare(name, JSON.stringify(Object.entries(labels))));
    return new Type(name);
  }

  constants<const Names extends string[]>(...names: Names): Each<Names, Type> {
    return names.map((name) => this.declare(name)) as Each<Names, Type>;
  }

  /**
   * Orders constructors, as in `nat.below(integer)`, which compares the labels that both have.
   *
   * A supertype may have arguments, as in `text.below(seq.of(char))`. A variable there is the subtype's label of that name.
   */
  add(declarations: Constraints): void {
    for (const each of opened(declarations)) {
      const { low, high } = each;
      if (each.relation !== "<:" || low.args.length > 0 || low instanceof Variable) {
        throw new SubsolveError(`\`${each}\` is no declaration; expected a constructor without arguments below a type`);
      }
      const isBare = high.args.length + high.marks.length === 0 && !(high instanceof Variable);
      this.#change((all) => (isBare ? all.order(low.head, high.head) : all.supertype(low.head, JSON.stringify(toLayers([high])[0]))));
    }
  }

  /** Declares a name for a type. In a recursive solver the body may mention it, as `new Type(name)`. */
  alias(name: string, body: Type, ...parameters: Variable[]): Type {
    const [names, layers] = [parameters.map((parameter) => parameter.name), JSON.stringify(toLayers([body])[0])];
    this.#change((declarations) => declarations.alias(name, names, layers));
    return new Type(name);
  }

  /** Lets these constructors win where several are equally near to a variable's bounds, the earlier first. */
  favour(...heads: Type[]): void {
    heads.forEach(({ head }) => this.#change((declarations) => declarations.rank(head, false)));
  }

  /** Makes these constants literal types: a variable gets their class, unless a bound needs the literal. */
  widen(...literals: Type[]): void {
    literals.forEach(({ head }) => this.#change((declarations) => declarations.rank(head, true)));
  }

  /** Puts a constructor above all others, the built-in ones and later ones too. */
  addTop(top: Type): void {
    this.#change((declarations) => declarations.extremes(undefined, top.head));
  }

  /** Puts a constructor below all others, the built-in ones and later ones too. */
  addBottom(bottom: Type): void {
    this.#change((declarations) => declarations.extremes(bottom.head, undefined));
  }

  has(key: string | Class): boolean {
    return typeof key === "string" ? call(() => this[STATE].declarations.has(key)) : this.#names.has(key);
  }

  /** The constructor of this name, or for this class. Throws if there is none. */
  get(key: string | Class): Type {
    const name = typeof key === "string" ? key : this.#names.get(key);
    if (name === undefined || !this.has(name)) {
      throw new SubsolveError(`the type \`${typeof key === "string" ? key : key.name}\` is not declared`);
    }
    return new Type(name);
  }

  /** The class that a type stands for, in an order that was made from classes. */
  classOf(type: Type): Class | undefined {
    return type instanceof Variable ? undefined : this.#classes.get(type.head);
  }

  #change(change: (declarations: Declarations) => void): void {
    this[STATE].changes += 1;
    call(() => change(this[STATE].declarations));
  }
}

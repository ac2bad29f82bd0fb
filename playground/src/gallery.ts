/** The examples. */

import animals from "../../examples/animals.sub?raw";
import java from "../../examples/languages/java.sub?raw";
import kotlin from "../../examples/languages/kotlin.sub?raw";
import typescript from "../../examples/languages/typescript.sub?raw";
import mistakes from "../../examples/ml/mistakes.ml?raw";
import numbers from "../../examples/ml/numbers.ml?raw";
import twice from "../../examples/ml/twice.ml?raw";
import orders from "../../examples/prolog/orders.pl?raw";
import pigeons from "../../examples/reduce/pigeons.cnf?raw";
import quasi from "../../examples/reduce/quasi.sub?raw";
import stream from "../../examples/reduce/stream.sub?raw";
import { type State, stateFrom } from "./state.js";

/** A text that can be chosen. */
export interface Entry {
  id: string;
  group: string;
  title: string;
  /** What to look at. */
  note: string;
  state: State;
}

const group = (group: string, entries: [id: string, title: string, note: string, state: Partial<State>][]): Entry[] =>
  entries.map(([id, title, note, state]) => ({ id, group, title, note, state: stateFrom(state) }));

export const EXAMPLES = [
  ...group("Start here", [
    ["animals", "Cats and dogs", "`cat <: pet` says that a cat can stand for a pet, and `'x` is an unknown type. Delete the last line, and the conflict goes.", { text: animals }],
    ["order", "No best supertype", "The types in red are why this order is no lattice. Add the two lines that it suggests.", { command: "order", text: animals }],
    ["numbers", "ML with subtyping", "No annotations: an int stands for a float, and a record may have more fields than are read.", { command: "infer", text: numbers }],
    ["mistakes", "An error's story", "Click the steps to follow a value from where it is made to where it does not fit.", { command: "infer", text: mistakes }],
  ]),
  ...group("Languages", [
    ["java", "Java", "Why `max(1, 2.5)` does not compile, and how a target type or two wildcards settle a call.", { text: java }],
    ["kotlin", "Kotlin", "`T?` is a union with null: a call takes the null away from `Cat?`, and a null is followed to a call that forbids it.", { text: kotlin }],
    ["typescript", "TypeScript", "Two branches meet in a union, a field may be missing, and a callback asks for one that is not there.", { text: typescript }],
    ["prolog", "Prolog", "Two bugs, found with no declarations. The inferred types follow them.", { command: "prolog", text: orders }],
  ]),
  ...group("The papers", [
    ["tiuryn", "Tiuryn (1992)", "A formula becomes inequalities over a crown, so solving is NP-hard. Open the result: it is unsat, as the formula is.", { command: "reduce", reduction: "cnf sub", text: pigeons }],
    ["tiuryn-wand", "Tiuryn and Wand (1993)", "Only an infinite type fits: see the loop in the picture. Delete `types recursive`, and none does.", { text: stream }],
    ["hoang-mitchell", "Hoang and Mitchell (1995)", "A program has a type just if its inequalities have a solution. Here they are, line by line.", { command: "reduce", reduction: "ml sub", text: "type int <: float\nlet twice f = f (f 1)\nlet four = twice sqrt\n" }],
    ["benke", "Benke (1998)", "No scheme without constraints suits both uses of `twice`. Choose constrained let, and one does.", { command: "infer", let: "plain", text: twice }],
    ["coquery-fages", "Coquery and Fages (2003)", "In a quasi-lattice, types of different arities are related: two lists meet in `list(term)`.", { choose: "least", text: quasi }],
  ]),
] as [Entry, ...Entry[]];

"""Random programs of plain ML, on which OCaml's verdict hangs on fine points.

Each term is drawn for a type, with a rare slip. The types share constructors and fields, so a term that is right
is accepted only if what is known of its type reaches it in time.
"""

import random
from collections.abc import Callable

# A constructor with its arguments.
Type = tuple[str, tuple["Type", ...]]
Scope = list[tuple[str, Type]]

INT: Type = ("int", ())
BOOL: Type = ("bool", ())
STRING: Type = ("string", ())
VARIANTS: dict[str, dict[str, Type | None]] = {
    "t": {"A": None, "B": INT, "C": None},
    "u": {"A": None, "B": STRING, "D": ("t", ())},
}
RECORDS: dict[str, dict[str, Type]] = {"r": {"x": INT, "y": ("t", ())}, "s": {"x": ("t", ()), "z": ("u", ())}}
DECLARATIONS = """type t = A | B of int | C
type u = A | B of string | D of t
type r = {x : int; y : t}
type s = {x : t; z : u}
let id a = a
"""
LEAVES = ["int", "bool", "string", "t", "t", "t", "u", "r", "s"]
ARITIES = {"list": 1, "option": 1, "ref": 1, "array": 1, "lazy_t": 1, "*": 2, "->": 2}
# Terms whose type has a variable, each with two uses at different types.
GENERIC = [
    ("None", "{0} = Some 1", '{0} = Some "s"'),
    ("[]", "1 :: {0}", "true :: {0}"),
    ("(fun a -> a)", "{0} 1", "{0} true"),
    ("(ref [])", "{0} := [1]", "{0} := [true]"),
    ("(id [])", "1 :: {0}", "true :: {0}"),
    ("(id id)", "{0} 1", "{0} true"),
    ("(id [], id)", "1 :: fst {0}", "true :: fst {0}"),
    ("(lazy [])", "1 :: Lazy.force {0}", "true :: Lazy.force {0}"),
    ("[||]", "{0}.(0) + 1", "not {0}.(0)"),
    ("(fun (a : 'a) -> a)", "{0} 1", "{0} true"),
]


def show(ty: Type) -> str:
    head, parts = ty
    if len(parts) == 2:
        return f"({show(parts[0])} {head} {show(parts[1])})"
    return f"{show(parts[0])} {head}" if parts else head


class Generator:
    def __init__(self, seed: int) -> None:
        self.random, self.names = random.Random(seed), 0

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def name(self) -> str:
        self.names += 1
        return f"v{self.names}"

    def type(self, depth: int = 1) -> Type:
        if depth == 0 or self.chance(0.6):
            return (self.random.choice(LEAVES), ())
        head = self.random.choice(list(ARITIES))
        return (head, tuple(self.type(depth - 1) for _ in range(ARITIES[head])))

    def annotation(self, ty: Type) -> str:
        return self.random.choice(["'a", "'b", "_"]) if self.chance(0.15) else show(ty)

    def pattern(self, ty: Type, bound: Scope, depth: int = 2) -> str:
        (head, parts), draw = ty, self.random.random()

        def inner(part: Type) -> str:
            return self.pattern(part, bound, depth - 1)

        if draw < 0.25:
            return f"({self.pattern(ty, bound, depth)} : {self.annotation(ty)})"
        if depth > 0 and draw < 0.32:
            matched = inner(ty)
            bound.append((self.name(), ty))
            return f"({matched} as {bound[-1][0]})"
        if depth > 0 and draw < 0.7:
            if head in VARIANTS:
                name, payload = self.random.choice(list(VARIANTS[head].items()))
                bare = [other for other, held in VARIANTS[head].items() if held is None]
                return f"({name} {inner(payload)})" if payload else f"({name} | {self.random.choice(bare)})"
            if head in RECORDS:
                fields = self.random.sample(list(RECORDS[head].items()), self.random.randint(1, 2))
                return "{" + "; ".join(f"{name} = {inner(field)}" for name, field in fields) + "}"
            if head == "*":
                return f"({inner(parts[0])}, {inner(parts[1])})"
            forms = {"list": "({} :: _)", "option": "(Some {})", "array": "[|{}|]", "lazy_t": "(lazy {})"}
            if head in forms:
                return forms[head].format(inner(parts[0]))
        bound.append((self.name(), ty))
        return bound[-1][0]

    def case(self, matched: Type, result: Type, scope: Scope, depth: int) -> str:
        bound: Scope = []
        return f"{self.pattern(matched, bound)} -> {self.term(result, scope + bound, depth)}"

    def value(self, ty: Type, scope: Scope, depth: int) -> str:
        """A term that builds the type's outermost layer."""
        head, parts = ty

        def inner(part: Type) -> str:
            return self.term(part, scope, depth - 1)

        if head in VARIANTS:
            name, payload = self.random.choice(list(VARIANTS[head].items()))
            return f"({name} {inner(payload)})" if payload else name
        if head in RECORDS:
            fields = self.random.sample(list(RECORDS[head].items()), 2)
            if depth > 0 and self.chance(0.2):
                return f"{{{inner(ty)} with {fields[0][0]} = {inner(fields[0][1])}}}"
            return "{" + "; ".join(f"{name} = {inner(field)}" for name, field in fields) + "}"
        if head == "->":
            cases = (self.case(parts[0], parts[1], scope, depth - 1) for _ in range(self.random.randint(1, 2)))
            return f"(function {' | '.join(cases)})"
        forms = {
            "int": ["1"],
            "bool": ["true"],
            "string": ['"s"', '"%d"'],
            "list": ["[]", "[{0}]", "[{0}; {1}]", "({0} :: [{1}])"],
            "option": ["None", "(Some {0})"],
            "ref": ["(ref {0})", "{{contents = {0}}}"],
            "array": ["[|{0}; {1}|]"],
            "lazy_t": ["(lazy {0})"],
            "*": ["({0}, {1})"],
        }
        return self.random.choice(forms[head]).format(*map(inner, (parts * 2)[:2]))

    def term(self, ty: Type, scope: Scope, depth: int) -> str:
        if self.chance(0.005):
            ty = self.type()
        fitting = [name for name, own in scope if own == ty]
        if fitting and self.chance(0.5):
            return self.random.choice(fitting)
        if depth <= 0 or self.chance(0.2):
            value = self.value(ty, scope, depth)
            return f"({value} : {self.annotation(ty)})" if self.chance(0.4) else value
        other = self.random.choice(scope)[1] if scope and self.chance(0.5) else self.type()

        def of(wanted: Type = ty) -> str:
            return self.term(wanted, scope, depth - 1)

        def cases(matched: Type) -> str:
            return " | ".join(self.case(matched, ty, scope, depth - 1) for _ in range(self.random.randint(1, 2)))

        def local() -> str:
            text, bound = self.definition(scope, depth - 1)
            return f"{text} in {self.term(ty, scope + bound, depth - 1)}"

        def field() -> str:
            owners = [(owner, name) for owner, fields in RECORDS.items() for name in fields if fields[name] == ty]
            owner, name = self.random.choice(owners or [("", "")])
            return f"({of((owner, ()))}).{name}" if owner else f"!({of(('ref', (ty,)))})"

        def generic() -> str:
            (value, *uses), name = self.random.choice(GENERIC), self.name()
            binders = ["let {0} = {1} in", "match {1} with {0} ->", "match {1} with _ as {0} ->"]
            binders += ["let {0}, _ = {1}, ref 0 in", "let {0} = {1} and _ = ref 0 in"]
            binders += ["match Some 1 with None as {0} ->"] * (value == "None")
            ignored = "".join(f"ignore ({use.format(name)}); " for use in uses)
            return f"{self.random.choice(binders).format(name, value)} {ignored}{of()}"

        function: Type = ("->", (other, ty))
        forms: list[Callable[[], str]] = [
            lambda: f"if {of(other)} = {of(other)} then {of()} else {of()}",
            lambda: f"if true then {of()} else {of()}",
            lambda: f"match {of(other)} with {cases(other)}",
            lambda: f"try {of()} with Not_found -> {of()}",
            lambda: f"{of(function)} {of(other)}",
            lambda: f"{of(other)} |> {of(function)}",
            lambda: f"{of(function)} @@ {of(other)}",
            lambda: f"{of()} : {self.annotation(ty)}",
            lambda: f"id {of()}",
            lambda: f"max {of()} {of()}",
            lambda: f"List.hd (List.map {of(function)} {of(('list', (other,)))})",
            lambda: f"ignore {of(other)}; {of()}",
            lambda: f"ignore ({self.random.choice(['Printf.sprintf {}', '{} |> Printf.sprintf']).format(of(STRING))}); {of()}",
            local,
            local,
            field,
            generic,
        ]
        return f"({self.random.choice(forms)()})"

    def definition(self, scope: Scope, depth: int) -> tuple[str, Scope]:
        types = [self.type() for _ in range(self.random.choice([1, 1, 1, 2]))]
        bound: Scope = []
        if self.chance(0.7):
            bindings = [f"{self.pattern(ty, bound)} = {self.term(ty, scope, depth)}" for ty in types]
            return "let " + " and ".join(bindings), bound
        bound = [(self.name(), ("->", (self.type(), ty)) if self.chance(0.6) else ty) for ty in types]
        heads = [f"{name} : {show(ty)}" if self.chance(0.3) else name for name, ty in bound]
        terms = [self.random.choice([self.value, self.value, self.term])(ty, scope + bound, depth) for _, ty in bound]
        return "let rec " + " and ".join(f"{head} = {term}" for head, term in zip(heads, terms, strict=True)), bound


def program(seed: int) -> str:
    generator, text = Generator(seed), DECLARATIONS
    scope: Scope = []
    for _ in range(generator.random.randint(1, 2)):
        definition, bound = generator.definition(scope, generator.random.randint(1, 3))
        text, scope = f"{text}{definition}\n", scope + bound
    return text

//! The rules: each with its id, its kind, its default severity and its explanation.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use subsolve_source::{Severity, closest};

/// The groups of rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kind {
    /// Text that cannot be read.
    Syntax,
    /// A goal, a clause or a declaration that does not fit the rest.
    Type,
    /// A name that nothing defines.
    Undefined,
}

macro_rules! rules {
    ($($rule:ident $id:literal $kind:ident $severity:ident $summary:literal $details:literal $example:literal)*) => {
        /// What a report is about.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Rule {
            $(#[doc = $summary] $rule),*
        }

        impl Rule {
            /// Every rule.
            pub const ALL: &[Rule] = &[$(Rule::$rule),*];
        }

        const ENTRIES: &[Entry] = &[$(Entry {
            id: $id,
            kind: Kind::$kind,
            severity: Severity::$severity,
            summary: $summary,
            details: $details,
            example: $example,
        }),*];
    };
}

struct Entry {
    id: &'static str,
    kind: Kind,
    severity: Severity,
    summary: &'static str,
    details: &'static str,
    example: &'static str,
}

rules! {
    Syntax "syntax" Syntax Error
    "Text is no term."
    "Reading goes on after the next full stop. Operators come from the dialect, the file and what it imports."
    "p :- a = b = c."

    Encoding "encoding" Syntax Error
    "A name or a literal holds a byte that its encoding lacks, or `:- encoding` names none."
    "A file is UTF-8 unless a byte-order mark or a directive says otherwise. Bytes in comments do not matter."
    ":- encoding(klingon)."

    UnbalancedIf "unbalanced-if" Syntax Error
    "An `:- if` is never closed, or an `:- else` or `:- endif` has none."
    "Conditional compilation must nest, and end within its file."
    ":- if(true).\np."

    TypeError "type-error" Type Error
    "A goal cannot succeed, since an argument has the wrong type."
    "Whenever the goal is reached, it fails or raises an error."
    "p(L) :- length(L, N), succ(L, N)."

    InstantiationError "instantiation-error" Type Error
    "A built-in reads a variable that nothing has bound."
    "This is the variable's first occurrence on its path through the clause."
    "p(X) :- X is Y + 1, Y = 1."

    FormatError "format-error" Type Error
    "`format` is given more or fewer arguments than its template takes."
    "The goal raises an error."
    "p(X) :- format(\"~w and ~w~n\", [X])."

    InvalidDeclaration "invalid-declaration" Type Error
    "A `type`, `order` or `typeof` directive is faulty."
    "The declaration is left out, and the rest is checked."
    ":- typeof p(lsit(int)) is pred."

    UndefinedPredicate "undefined-predicate" Undefined Error
    "Nothing defines a predicate that is called."
    "Neither the program, nor what it imports, nor the dialect's built-ins have it. The report names a near miss."
    "p(L) :- lenght(L, _)."

    UndefinedExport "undefined-export" Undefined Error
    "A module exports a predicate that it does not define."
    "Loading the module prints an error."
    ":- module(shop, [mian/0]).\nmain."

    BuiltInClause "built-in-clause" Type Error
    "A clause is for a control construct or a built-in of the standard."
    "Loading it raises a permission error. Most often a full stop stands where a comma was meant."
    "greet :- write(hello).\n    write(world), nl."

    TypeMismatch "type-mismatch" Type Warning
    "An argument lacks the type that its goal is meant for."
    "The goal can succeed only in a corner, such as for an empty list, or it stands where failing is allowed, or it \
     breaks a `typeof` declaration."
    "p(A, N) :- atom_chars(A, Chars), sum_list(Chars, N)."

    UnboundArgument "unbound-argument" Type Warning
    "A new variable stands where a predicate is meant to get a value."
    "The callee's clauses or its manual need the argument to be bound."
    "half(X, Y) :- Y is X / 2.\np(H) :- half(Whole, H), print(Whole)."

    FormatMismatch "format-mismatch" Type Warning
    "A message's template and its arguments disagree."
    "This holds for `debug/3`, `Format-Args` and their like, which raise the error only when they print."
    "message(low(N)) --> ['~w of ~w left'-[N]]."

    SwappedArguments "swapped-arguments" Type Warning
    "Arguments, or the fields of one, look out of order."
    "Their modes, types and names suit each other's places, or a built-in's key stands in the wrong one."
    "p(L) :- must_be(L, list)."

    WrongArity "wrong-arity" Type Warning
    "A call looks meant for the predicate of the same name with another arity."
    "Its variables are named as that predicate's arguments are, and as the called one's are in other places."
    "add(Name, Year, Id) :- add(main, Name, Year, Id).\nadd(Site, Name, Year, Site/Name/Year).\n\
     move(Site, Name, Year) :- add(Site, Name, Year)."

    CommaForBar "comma-for-bar" Type Warning
    "A list has `,` where it needs `|`, or a bar lacks its brackets."
    "The last element is used elsewhere as the rest of the list."
    "walk([]).\nwalk([H, T]) :- print(H), walk(T)."

    ElementForList "element-for-list" Type Warning
    "One element is passed where a list of them is walked."
    "The caller uses the variable as the callee uses each element."
    ":- dynamic book/2.\nhas(Shelves, B) :- member(Shelf, Shelves), book(Shelf, B).\n\
     add(Shelf, B) :- \\+ has(Shelf, B), assertz(book(Shelf, B))."

    Unevaluated "unevaluated-arithmetic" Type Warning
    "A count has `=` where it needs `is`."
    "The argument is a number everywhere else, and here it becomes a compound term."
    "len([], 0).\nlen([_|T], N) :- len(T, M), N = M + 1."

    MisspeltVariable "misspelt-variable" Type Warning
    "A variable occurs once, and another of its clause has nearly its name."
    "Other singletons are not reported. Start a name with `_` if it is meant to stand alone."
    "p(Request, stored(FileID)) :- memberchk(id(FileId), Request), print(FileId)."

    StrayClause "stray-clause" Type Warning
    "A clause has nearly the name or the arity of its neighbours, and nothing calls it."
    "It makes a predicate of its own, so the one that it was meant for lacks a case."
    "hint(a, 1).\nhnit(b, 2).\nhint(c, 3)."

    InfiniteRecursion "infinite-recursion" Type Warning
    "A clause starts by calling itself with its own arguments."
    "Most often a short form has left out the argument that it was to add."
    "banner(Text) :- banner(Text).\nbanner(Text, Mark) :- print(Mark-Text)."

    PossiblyUndefined "possibly-undefined" Undefined Warning
    "A predicate is not defined, unless by code that cannot be followed."
    "Its name is a near miss of a defined one, or nothing that generates clauses mentions it. A closure that \
     nothing defines is reported here too, since `maplist(missing, [])` succeeds."
    ":- use_module(library(from_a_pack)).\np(L) :- lenght(L, _)."

    UndefinedImport "undefined-import" Undefined Warning
    "An import list names a predicate that the module does not have."
    "The module neither exports nor defines it. Of a library, only a near miss of an export is reported."
    ":- use_module(library(lists), [apend/3])."

    MissingFile "missing-file" Undefined Warning
    "A file that is loaded does not exist."
    "This holds for relative names, unless Git ignores them as made by a build, and for near misses of a library."
    ":- use_module(no_such_file)."

    UnknownRule "unknown-rule" Syntax Warning
    "An ignore comment names a rule that does not exist."
    "The comment silences only the rules that do."
    "p. % subsolve: ignore(swaped-arguments)"

    CommentMismatch "comment-mismatch" Type Note
    "Code contradicts a PlDoc comment."
    "The code may well work, and the comment be out of date."
    "%! size(+Name:atom, -Size:atom)\nsize(small, 1)."

    ExpectedFailure "expected-failure" Type Note
    "A goal that is meant to fail cannot succeed."
    "It stands under `\\+` or `catch/3`, or in a test that expects failure or an error."
    "p :- catch(succ(a, _), _, true)."

    MissingFact "missing-fact" Type Note
    "A rule asks for an atom that a table of facts or rules does not hold."
    "The table may grow. A near miss of an atom that it holds is a `type-error`."
    "seen(clouds).\nadvice(umbrella) :- seen(rain)."

    ImproperList "improper-list" Type Note
    "A list is given a compound as its tail."
    "Some programs mark a list's end so."
    "p(Fixed, Pattern) :- End = rest(_), append(Fixed, End, Pattern)."

    Unresolved "unresolved" Undefined Note
    "A predicate or a library is not found, but may well exist."
    "It may come from a pack, from foreign code, or from a file of the project that this one does not load."
    ":- use_module(library(from_a_pack)).\np :- its_predicate."

    UnreadText "unread-text" Syntax Note
    "Text cannot be read, but may be right where it is compiled."
    "It stands under an `:- if` that may not hold, or an import that is not found may declare its operator."
    ":- use_module(library(from_a_pack)).\np :- a likes b."
}

impl Rule {
    fn entry(self) -> &'static Entry {
        &ENTRIES[self as usize]
    }

    /// Its name in output, settings and ignore comments.
    pub fn id(self) -> &'static str {
        self.entry().id
    }

    /// Its group.
    pub fn kind(self) -> Kind {
        self.entry().kind
    }

    /// The severity that it has unless the settings give another.
    pub fn severity(self) -> Severity {
        self.entry().severity
    }

    /// What it reports, in one sentence.
    pub fn summary(self) -> &'static str {
        self.entry().summary
    }

    /// What else there is to know of it.
    pub fn details(self) -> &'static str {
        self.entry().details
    }

    /// A program that it reports.
    pub fn example(self) -> &'static str {
        self.entry().example
    }

    /// Every rule with its severity and its summary, one a line.
    pub fn table() -> String {
        let line = |entry: &Entry| format!("{:24}{:9}{}\n", entry.id, severity_name(entry.severity), entry.summary);
        ENTRIES.iter().map(line).collect()
    }

    /// All of the above, as a page of text.
    pub fn explanation(self) -> String {
        let Entry { id, severity, summary, details, example, .. } = self.entry();
        let (severity, example) = (severity_name(*severity), example.replace('\n', "\n    "));
        format!(
            "{id} ({severity})\n\n{summary}\n{details}\n\n    {example}\n\n\
             To silence one report, end its line with `% subsolve: ignore({id})`.\n\
             To silence all, put `{id} = \"off\"` under `[prolog.rules]` in subsolve.toml.\n"
        )
    }
}

pub(crate) fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Note => "note",
        Severity::Warning => "warning",
        Severity::Error => "error",
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.id())
    }
}

impl FromStr for Rule {
    type Err = String;

    fn from_str(id: &str) -> Result<Rule, String> {
        Rule::ALL.iter().copied().find(|rule| rule.id() == id).ok_or_else(|| {
            let hint = match closest(id, ENTRIES.iter().map(|entry| entry.id)) {
                Some(near) => format!("`{near}` is"),
                None => "`subsolve prolog --rules` lists them".to_owned(),
            };
            format!("`{id}` is not a rule; {hint}")
        })
    }
}

impl Serialize for Rule {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.id())
    }
}

impl<'de> Deserialize<'de> for Rule {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Rule, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

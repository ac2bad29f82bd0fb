//! The operator table.

use rustc_hash::FxHashMap;

use super::{Atom, Atoms, Dialect};

/// One `op/3` declaration. It holds its name as text, so that it can pass from file to file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Operator {
    pub priority: u16,
    pub kind: String,
    pub name: String,
}

/// An operator's priority, and the highest that its operands may have.
#[derive(Clone, Copy, Debug)]
pub(super) struct Binding {
    pub priority: u16,
    pub left: u16,
    pub right: u16,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Roles {
    pub prefix: Option<Binding>,
    pub infix: Option<Binding>,
    pub postfix: Option<Binding>,
}

type Table = &'static [(u16, &'static str, &'static str)];

const ISO: Table = &[
    (1200, "xfx", ":- -->"),
    (1200, "fx", ":- ?-"),
    (1100, "xfy", ";"),
    (1050, "xfy", "->"),
    (1000, "xfy", ","),
    (900, "fy", "\\+"),
    (700, "xfx", "< = =.. =:= =< == =\\= > >= @< @=< @> @>= \\= \\== is"),
    (600, "xfy", ":"),
    (500, "yfx", "+ - /\\ \\/"),
    (400, "yfx", "* / // mod << >> rem div"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", "- + \\"),
];

/// The standard lets a system make the bar an operator, and its part on grammar rules needs that.
const GRAMMAR: Table = &[(1105, "xfy", "|")];

const SCRYER: Table = &[(700, "fx", "non_counted_backtracking"), (400, "yfx", "rdiv")];

const SWI: Table = &[
    (1200, "xfx", "=> ==>"),
    (1150, "fx", "dynamic discontiguous initialization meta_predicate module_transparent multifile public"),
    (1150, "fx", "table thread_initialization thread_local volatile"),
    (1050, "xfy", "*->"),
    (800, "xfx", ":="),
    (700, "xfx", "=@= \\=@= as >:< :<"),
    (400, "yfx", "rdiv xor"),
    (100, "yfx", "."),
    (1, "fx", "$"),
];

impl Dialect {
    fn operators(self) -> impl Iterator<Item = &'static (u16, &'static str, &'static str)> {
        let own = match self {
            Dialect::Swi => SWI,
            Dialect::Scryer => SCRYER,
            Dialect::Iso => &[],
        };
        [ISO, GRAMMAR, own].into_iter().flatten()
    }

    pub(crate) fn has_operator(self, name: &str) -> bool {
        self.operators().any(|(_, _, names)| names.split(' ').any(|it| it == name))
    }
}

#[derive(Debug)]
pub(super) struct Operators(FxHashMap<Atom, Roles>);

impl Operators {
    pub fn standard(dialect: Dialect, atoms: &mut Atoms) -> Operators {
        let mut table = Operators(FxHashMap::default());
        for &(priority, kind, names) in dialect.operators() {
            names.split(' ').for_each(|name| table.declare(priority, kind, atoms.intern(name)));
        }
        table
    }

    /// Priority 0 removes the operator. An unknown kind is passed over.
    pub fn declare(&mut self, priority: u16, kind: &str, name: Atom) {
        let roles = self.0.entry(name).or_default();
        let role = match kind {
            "fx" | "fy" => &mut roles.prefix,
            "xfx" | "xfy" | "yfx" => &mut roles.infix,
            "xf" | "yf" => &mut roles.postfix,
            _ => return,
        };
        *role = (1..=1200).contains(&priority).then(|| Binding {
            priority,
            left: priority - u16::from(!kind.starts_with('y')),
            right: priority - u16::from(!kind.ends_with('y')),
        });
    }

    pub fn roles(&self, name: Atom) -> Roles {
        self.0.get(&name).copied().unwrap_or_default()
    }
}

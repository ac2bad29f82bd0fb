//! The calls of a clause, and where else the clause uses their variables.

use crate::check::goal::{Call, Goal, Lowered, Value};
use crate::project::File;
use crate::syntax::{Term, TermId, Text, atoms};
use crate::types::{Kinds, Role, Type};

/// So many uses of a variable are enough to tell what it holds.
const MOST_USES: usize = 6;

#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub call: &'a Call<'a>,
    /// Whether it is in a closure, which may run when more is bound.
    pub is_delayed: bool,
}

#[derive(Clone, Copy)]
pub enum Use<'a> {
    /// A whole argument of the head.
    Head(usize),
    Argument(&'a Call<'a>, usize),
    Evaluated(&'a Call<'a>),
    Equal(TermId),
    /// The tail of this list.
    Tail(TermId),
    /// The list of `findall/3` or its kin.
    Collected {
        template: TermId,
        list: TermId,
    },
}

impl Use<'_> {
    pub fn is_in(&self, call: &Call) -> bool {
        matches!(self, Use::Argument(own, _) | Use::Evaluated(own) if std::ptr::addr_eq(*own, call))
    }
}

pub struct Sites<'a> {
    pub clause: &'a Lowered<'a>,
    pub file: &'a File,
    pub calls: Vec<Site<'a>>,
    /// Sorted by variable.
    uses: Vec<(u32, Use<'a>)>,
}

impl<'a> Sites<'a> {
    pub fn new(clause: &'a Lowered<'a>, file: &'a File) -> Sites<'a> {
        let mut sites = Sites { clause, file, calls: Vec::new(), uses: Vec::new() };
        clause.head.iter().enumerate().for_each(|(position, &arg)| sites.note(arg, Use::Head(position)));
        let mut rest = vec![(&clause.body, false)];
        while let Some((goal, is_delayed)) = rest.pop() {
            match goal {
                Goal::All(goals) | Goal::Any(goals, _) => rest.extend(goals.iter().rev().map(|it| (it, is_delayed))),
                Goal::Condition(goal) | Goal::Aside(goal) => rest.push((goal, is_delayed)),
                &Goal::Collect { template, ref goal, list, .. } => {
                    sites.note(Value::Term(list), Use::Collected { template, list });
                    rest.push((goal, is_delayed));
                }
                &Goal::Unify(left @ Value::Term(a), right @ Value::Term(b), _) => {
                    sites.note(left, Use::Equal(b));
                    sites.note(right, Use::Equal(a));
                }
                Goal::Call(call) => {
                    sites.calls.push(Site { call, is_delayed });
                    sites.note_arguments(call);
                    rest.extend(call.closures.iter().map(|closure| (&closure.goal, true)));
                }
                _ => {}
            }
        }
        sites.uses.sort_by_key(|&(var, _)| var);
        sites
    }

    fn note_arguments(&mut self, call: &'a Call<'a>) {
        for (position, &arg) in call.args.iter().enumerate() {
            match (arg, call.typings) {
                (Value::Term(term), [typing]) if typing.params[position].role == Role::Evaluated => {
                    let parts = self.file.terms.subterms(term);
                    parts.for_each(|part| self.note(Value::Term(part), Use::Evaluated(call)));
                }
                _ => self.note(arg, Use::Argument(call, position)),
            }
        }
    }

    fn note(&mut self, value: Value, used: Use<'a>) {
        let (terms, Value::Term(term)) = (&self.file.terms, value) else { return };
        match terms.get(term) {
            Term::Var(var) => self.uses.push((var, used)),
            Term::List(_, Some(tail)) => self.uses.extend(terms.var(tail).map(|var| (var, Use::Tail(term)))),
            _ => {}
        }
    }

    /// A variable that the clause's text has.
    pub fn var(&self, value: Value) -> Option<u32> {
        self.file.terms.var(value.term()?)
    }

    pub fn uses(&self, var: u32) -> impl Iterator<Item = Use<'a>> {
        let from = &self.uses[self.uses.partition_point(|&(other, _)| other < var)..];
        from.iter().take_while(move |&&(other, _)| other == var).take(MOST_USES).map(|&(_, used)| used)
    }

    /// The terms that a variable is unified with.
    pub fn equals(&self, var: u32) -> impl Iterator<Item = TermId> {
        self.uses(var).filter_map(|used| if let Use::Equal(term) = used { Some(term) } else { None })
    }

    /// How often the clause has this variable.
    pub fn count(&self, term: TermId) -> u8 {
        self.file.terms.var(term).map_or(0, |var| self.clause.occurrences.count(var))
    }

    /// A variable's name, less the underscore and the number that tell its versions apart.
    pub fn stem(&self, value: Value) -> Option<&'a str> {
        let (Value::Term(term), Some(_)) = (value, self.var(value)) else { return None };
        let stem = self.file.text(term).trim_start_matches('_').trim_end_matches(|c: char| c.is_ascii_digit());
        (!stem.is_empty()).then_some(stem)
    }

    /// The type of a written term's outermost level.
    pub fn outline(&self, term: TermId) -> Option<Type> {
        Some(match self.file.terms.get(term) {
            Term::Var(_) | Term::Opaque | Term::Compound(atoms::COLON | atoms::DOT, [_, _]) => return None,
            Term::Atom(name) => Type::atom(name),
            Term::Integer | Term::Float => Kinds::NUMBER.into(),
            Term::Text(Text::String, _) => Kinds::STRING.into(),
            Term::Text(..) | Term::List(..) => Kinds::LIST.into(),
            Term::Dict => Type::compound(atoms::DICT, []),
            Term::Compound(name, args) => Type::compound(name, args.iter().map(|_| Type::Unknown)),
        })
    }
}

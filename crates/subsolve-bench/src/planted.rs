//! Satisfiable problems over random hierarchies, with random variances and generic supertypes.
//!
//! A type is planted for each variable, and only what holds of those types is written.

use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxHashMap;
use subsolve_source::Source;
use subsolve_text::Document;

const SIGNS: [char; 4] = ['+', '+', '-', '='];
const FIELDS: [&str; 4] = ["a", "b", "c", "d"];

/// A problem file, in parts.
pub struct Planted {
    /// Its `type` and `types` lines.
    pub declarations: Vec<String>,
    /// Its constraints, over the variables `'v0`, `'v1` and so on.
    pub constraints: Vec<String>,
}

impl Planted {
    /// A hierarchy of about this many classes, with this many constraints.
    pub fn new(seed: u64, classes: usize, constraints: usize) -> Planted {
        let mut world = World { rng: Rng::with_seed(seed), ..World::default() };
        (world.has_top, world.has_bottom) = (world.rng.bool(), world.rng.usize(..3) == 0);
        let (kind, ends) = (["finite", "recursive"][world.rng.usize(..2)], [world.has_bottom, world.has_top]);
        let ends =
            ["type bot <: _", "type _ <: top"].into_iter().zip(ends).filter(|end| end.1).map(|end| end.0.to_owned());
        let mut declarations = vec![format!("types {kind}")];
        (0..classes).for_each(|_| world.declare(&mut declarations));
        declarations.extend(if world.has_top && world.has_bottom {
            vec!["type bot <: _ <: top".to_owned()]
        } else {
            ends.collect()
        });
        Planted { declarations, constraints: (0..constraints).map(|_| world.constraint()).collect() }
    }

    /// The file.
    pub fn text(&self) -> String {
        [&self.declarations[..], &self.constraints, &[String::new()]].concat().join("\n")
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Head {
    Class(usize),
    Function,
    Record(Vec<&'static str>),
    End(&'static str),
    /// In a supertype, the subtype's argument at this position.
    Parameter(usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Type(Head, Rc<[Type]>);

#[derive(Default)]
struct Class {
    signs: Vec<char>,
    supertypes: Vec<Type>,
    children: Vec<usize>,
}

#[derive(Default)]
struct World {
    rng: Rng,
    classes: Vec<Class>,
    has_top: bool,
    has_bottom: bool,
    planted: Vec<Type>,
    holders: FxHashMap<Type, Vec<usize>>,
}

impl World {
    /// Adds a class. A second supertype is dropped if the two disagree on an ancestor.
    fn declare(&mut self, lines: &mut Vec<String>) {
        let (own, arity) =
            (self.classes.len(), if self.classes.len() < 3 { 0 } else { [0, 0, 0, 1, 1, 2][self.rng.usize(..6)] });
        let signs: Vec<char> = (0..arity).map(|_| SIGNS[self.rng.usize(..SIGNS.len())]).collect();
        let labels: Vec<String> = signs.iter().enumerate().map(|(at, sign)| format!("{sign}p{at}")).collect();
        let name = if arity == 0 { format!("k{own}") } else { format!("k{own}({})", labels.join(", ")) };
        self.classes.push(Class { signs, ..Class::default() });
        let count = if own == 0 { 0 } else { [0, 1, 1, 1, 2, 2][self.rng.usize(..6)] };
        let mut supertypes: Vec<Type> = (0..count).map(|_| self.supertype(own)).collect();
        let line = |supertypes: &[Type]| {
            let written: Vec<String> = supertypes.iter().map(|ty| write(ty, &mut |part| write_whole(part))).collect();
            format!("type {name}{}{}", if written.is_empty() { "" } else { " <: " }, written.join(", "))
        };
        while supertypes.len() > 1
            && Document::parse(&Source::new("", format!("{}\n{}", lines.join("\n"), line(&supertypes))), None).is_err()
        {
            supertypes.pop();
        }
        lines.push(line(&supertypes));
        for supertype in &supertypes {
            if let Head::Class(parent) = supertype.0 {
                self.classes[parent].children.push(own);
            }
        }
        self.classes[own].supertypes = supertypes;
    }

    fn supertype(&mut self, own: usize) -> Type {
        let parent = self.rng.usize(..own);
        let argument = |sign: char| {
            let signs = &self.classes[own].signs;
            let usable: Vec<usize> = (0..signs.len()).filter(|&at| signs[at] == sign || signs[at] == '=').collect();
            let constants: Vec<usize> = (0..=own).filter(|&class| self.classes[class].signs.is_empty()).collect();
            let head = match self.rng.choice(usable).filter(|_| self.rng.f32() < 0.85) {
                Some(at) => Head::Parameter(at),
                None if signs.is_empty() && self.rng.bool() => Head::Class(own),
                None => Head::Class(constants[self.rng.usize(..constants.len())]),
            };
            Type(head, Rc::default())
        };
        Type(Head::Class(parent), self.classes[parent].signs.iter().copied().map(argument).collect())
    }

    fn signs(&self, head: &Head) -> Vec<char> {
        match head {
            Head::Class(class) => self.classes[*class].signs.clone(),
            Head::Function => vec!['-', '+'],
            Head::Record(fields) => vec!['+'; fields.len()],
            _ => Vec::new(),
        }
    }

    fn random(&mut self, depth: usize) -> Type {
        loop {
            let head = match self.rng.usize(..12) {
                0 => Head::Function,
                1 => Head::Record(FIELDS.into_iter().filter(|_| self.rng.bool()).collect()),
                _ => Head::Class(self.rng.usize(..self.classes.len())),
            };
            let arity = self.signs(&head).len();
            if depth > 0 || arity == 0 {
                return Type(head, (0..arity).map(|_| self.random(depth - 1)).collect());
            }
        }
    }

    /// A type at or above this one, or at or below it.
    fn shifted(&mut self, ty: &Type, up: bool) -> Type {
        let has_end = if up { self.has_top } else { self.has_bottom };
        if has_end && self.rng.f32() < 0.01 {
            return Type(Head::End(if up { "top" } else { "bot" }), Rc::default());
        }
        let Type(head, args) = self.other_head(ty, up).filter(|_| self.rng.f32() < 0.4).unwrap_or_else(|| ty.clone());
        let signs = self.signs(&head);
        let shift = |(arg, sign): (&Type, char)| {
            if sign == '=' || self.rng.bool() { arg.clone() } else { self.shifted(arg, up == (sign == '+')) }
        };
        Type(head, args.iter().zip(signs).map(shift).collect())
    }

    fn other_head(&mut self, Type(head, args): &Type, up: bool) -> Option<Type> {
        match head {
            Head::Record(fields) if up && !fields.is_empty() => {
                Some(Type(Head::Record(fields[1..].to_vec()), args[1..].into()))
            }
            Head::Class(class) if up => Some(substituted(self.rng.choice(&self.classes[*class].supertypes)?, args)),
            Head::Class(class) => {
                let child = *self.rng.choice(&self.classes[*class].children)?;
                let view = self.classes[child].supertypes.iter().find(|view| view.0 == *head)?.clone();
                let passed = |at| view.1.iter().position(|arg| arg.0 == Head::Parameter(at));
                let own: Rc<[Type]> = (0..self.classes[child].signs.len())
                    .map(|at| passed(at).map_or_else(|| self.random(0), |at| args[at].clone()))
                    .collect();
                (substituted(&view, &own).1 == *args).then_some(Type(Head::Class(child), own))
            }
            _ => None,
        }
    }

    /// A variable with this type: one of the last few, or a new one.
    fn holder(&mut self, ty: &Type) -> String {
        let known = self.holders.entry(ty.clone()).or_default();
        if known.is_empty() || self.rng.f32() < 0.35 {
            known.push(self.planted.len());
            self.planted.push(ty.clone());
            return format!("'v{}", self.planted.len() - 1);
        }
        format!("'v{}", known[self.rng.usize(known.len().saturating_sub(6)..known.len())])
    }

    fn constraint(&mut self) -> String {
        if self.planted.is_empty() || self.rng.f32() < 0.1 {
            let ty = self.random(2);
            self.holder(&ty);
        }
        let oldest = if self.rng.f32() < 0.02 { 0 } else { self.planted.len().saturating_sub(40) };
        let (at, up) = (self.rng.usize(oldest..self.planted.len()), self.rng.bool());
        let other = self.shifted(&self.planted[at].clone(), up);
        let other = if self.rng.bool() { self.holder(&other) } else { write(&other, &mut |part| self.holder(part)) };
        if up { format!("'v{at} <: {other}") } else { format!("{other} <: 'v{at}") }
    }
}

fn substituted(pattern: &Type, args: &[Type]) -> Type {
    match pattern.0 {
        Head::Parameter(at) => args[at].clone(),
        _ => Type(pattern.0.clone(), pattern.1.iter().map(|part| substituted(part, args)).collect()),
    }
}

fn write_whole(ty: &Type) -> String {
    write(ty, &mut write_whole)
}

fn write(Type(head, args): &Type, part: &mut dyn FnMut(&Type) -> String) -> String {
    let parts: Vec<String> = args.iter().map(part).collect();
    match head {
        Head::Class(class) if parts.is_empty() => format!("k{class}"),
        Head::Class(class) => format!("k{class}({})", parts.join(", ")),
        Head::Function => format!("fn({})", parts.join(", ")),
        Head::Record(fields) => format!(
            "{{{}}}",
            fields.iter().zip(parts).map(|(name, part)| format!("{name}: {part}")).collect::<Vec<_>>().join(", ")
        ),
        Head::End(name) => (*name).to_owned(),
        Head::Parameter(at) => format!("'p{at}"),
    }
}

//! Plain data as the library's types. It would keep a malformed call for every later answer, so all is checked first.

use std::collections::{HashMap, HashSet};

use subsolve::{Field, Head, Pattern, Signature, Solver, Type, Variance, View, Wildcard};

use crate::Result;
use crate::layer::{Layer, Types};

/// How many parts a pattern may have, with the shared ones written out.
const LARGEST_PATTERN: usize = 10_000;

/// Types that are well formed in one signature.
pub struct Checked<'a> {
    types: &'a Types,
    views: Vec<View<'a, usize>>,
}

impl<'a> Checked<'a> {
    pub fn new(types @ (layers, roots): &'a Types, signature: &Signature) -> Result<Checked<'a>> {
        let views = layers.iter().map(|layer| view(layer, |name| signature.find(name)));
        let views: Vec<View<usize>> = views.collect::<Result<_>>()?;
        if layers.iter().flat_map(|layer| &layer.2).chain(roots).any(|&at| at >= layers.len()) {
            return Err("a part of a type is missing".to_owned());
        }
        let is_wildcard = |at: usize| matches!(views[at], View::Wildcard(_));
        let mut is_misplaced = roots.iter().any(|&root| is_wildcard(root));
        for (view, layer) in views.iter().zip(layers) {
            let View::Apply(head, args) = view else {
                is_misplaced |= layer.2.iter().any(|&part| is_wildcard(part));
                continue;
            };
            let labels = signature.labels(*head);
            if labels.len() != args.len() {
                return Err(wrong_arity(signature.name(*head), labels.len(), args.len()));
            }
            let is_open = |variance| variance == Variance::Invariant && !head.is_alias();
            is_misplaced |= labels.zip(args).any(|((_, variance), &arg)| is_wildcard(arg) && !is_open(variance));
        }
        if is_misplaced {
            return Err("a wildcard stands only as a constructor's argument, at an invariant label".to_owned());
        }
        Ok(Checked { types, views })
    }

    /// The same, for types that must not contain themselves.
    pub fn finite(types: &'a Types, signature: &Signature) -> Result<Checked<'a>> {
        refuse_cycles(&types.0).and_then(|()| Checked::new(types, signature))
    }

    /// Gives the type of each root. A part that closes a cycle is a variable, in an equation with this origin.
    pub fn build<O: Clone>(
        &self,
        solver: &mut Solver<O>,
        origin: O,
        mut variable: impl FnMut(&mut Solver<O>, &str) -> Type,
    ) -> Vec<Type> {
        let (mut built, mut awaited) = (Vec::<Type>::new(), HashMap::new());
        for (at, (view, layer)) in self.views.iter().zip(&self.types.0).enumerate() {
            let mut part = |solver: &mut Solver<O>, at: usize| {
                built.get(at).copied().unwrap_or_else(|| *awaited.entry(at).or_insert_with(|| solver.fresh()))
            };
            // No variable can be a wildcard, so it is the bound that is awaited.
            let view = view.clone().map(|at| match self.views[at] {
                View::Wildcard(wildcard) => {
                    let wildcard = wildcard.map(|bound| part(solver, bound));
                    solver.wildcard(wildcard)
                }
                _ => part(solver, at),
            });
            built.push(if view == View::Variable { variable(solver, &layer.1.concat()) } else { solver.build(view) });
            awaited.remove(&at).into_iter().for_each(|variable| solver.equal(variable, built[at], origin.clone()));
        }
        self.types.1.iter().map(|&root| built[root]).collect()
    }
}

/// The pattern of each layer. A variable is the label of its name.
pub fn patterns(layers: &[Layer], find: impl Fn(&str) -> Option<Head>) -> Result<Vec<Pattern>> {
    refuse_cycles(layers)?;
    let (mut patterns, mut sizes): (Vec<Pattern>, Vec<usize>) = Default::default();
    for layer in layers {
        sizes.push(1 + layer.2.iter().map(|&part| sizes[part]).sum::<usize>());
        if sizes[patterns.len()] > LARGEST_PATTERN {
            return Err(format!("a type in a declaration may have {LARGEST_PATTERN} parts"));
        }
        patterns.push(match view(layer, &find)?.map(|part| patterns[part].clone()) {
            View::Variable => Pattern::label(&layer.1.concat()),
            view => Pattern::build(view),
        });
    }
    Ok(patterns)
}

/// Arguments come first, unless they close a cycle.
fn refuse_cycles(layers: &[Layer]) -> Result<()> {
    match layers.iter().enumerate().any(|(at, layer)| layer.2.iter().any(|&arg| arg >= at)) {
        true => Err("a type that contains itself cannot be used here; a solver can `adopt` it".to_owned()),
        false => Ok(()),
    }
}

fn view((head, names, args, marks): &Layer, find: impl Fn(&str) -> Option<Head>) -> Result<View<'_, usize>> {
    let Some(name) = head.as_deref() else { return Ok(View::Variable) };
    let marks: HashSet<&str> = marks.iter().map(String::as_str).collect();
    if marks.contains("operator") {
        return match (name, &args[..]) {
            ("|", [_, ..]) => Ok(View::Union(args.clone())),
            ("&", [_, ..]) => Ok(View::Intersection(args.clone())),
            ("+", &[bound]) => Ok(View::Wildcard(Wildcard::Extends(bound))),
            ("-", &[bound]) => Ok(View::Wildcard(Wildcard::Super(bound))),
            ("_", []) => Ok(View::Wildcard(Wildcard::Any)),
            _ => Err(format!("`{name}` is no operator on {} types", args.len())),
        };
    }
    let fields = names.iter().map(String::as_str).zip(args.iter().copied());
    let marked = |(name, ty)| {
        let [optional, mutable] = ["optional", "mutable"].map(|mark| marks.contains(&*format!("{mark}:{name}")));
        Field { name, ty, optional, mutable }
    };
    Ok(match declared(name, find(name))? {
        Head::RECORD | Head::VARIANT if names.len() != args.len() => {
            return Err(wrong_arity(name, names.len(), args.len()));
        }
        Head::TUPLE if args.len() < 2 => return Err(wrong_arity(name, 2, args.len())),
        Head::RECORD if marks.is_empty() => View::Record(fields.collect()),
        Head::RECORD => View::MarkedRecord { exact: marks.contains("exact"), fields: fields.map(marked).collect() },
        Head::VARIANT => View::Variant(fields.collect()),
        Head::TUPLE => View::Tuple(args.clone()),
        head => View::Apply(head, args.clone()),
    })
}

pub fn declared(name: &str, found: Option<Head>) -> Result<Head> {
    found.ok_or_else(|| format!("the type `{name}` is not declared"))
}

fn wrong_arity(name: &str, wanted: usize, given: usize) -> String {
    format!("`{name}` takes {wanted} argument{}, but is given {given}", if wanted == 1 { "" } else { "s" })
}

//! From written types to the solver's.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use subsolve::{Head, Type, View};
use subsolve_source::Span;

use super::{Checked, Checker, Role, Stop};
use crate::declare::{Template, TypeId, Variables};
use crate::print::CATCH_ALL;
use crate::syntax::ast::{self, Literal};

pub(super) type Types = SmallVec<[Type; 4]>;

enum Expansion {
    /// With the variable that stands for it inside itself, once it is met there.
    Underway(Option<Type>),
    Done(Type),
}

/// Sharing expansions keeps `type t2 = t1 * t1` and its like linear.
type Expansions = FxHashMap<(TypeId, Types), Expansion>;

impl<'a> Checker<'a, '_> {
    /// The type that an annotation stands for.
    pub(super) fn annotation(&mut self, ty: &ast::Type<'a>) -> Checked<Type> {
        let mut variables = Variables::open();
        let template = self.declared.resolve(ty, &mut variables);
        let values: Types = variables.names().map(|name| self.type_variable(name)).collect();
        self.build(&template, &values, ty.span)
    }

    pub(super) fn type_variable(&mut self, name: &'a str) -> Type {
        match self.type_variables.get(name) {
            Some(&known) => known,
            None => self.solver.fresh(),
        }
    }

    pub(super) fn fresh_types(&mut self, count: usize) -> Types {
        (0..count).map(|_| self.solver.fresh()).collect()
    }

    pub(super) fn build(&mut self, template: &Template<'a>, values: &[Type], span: Span) -> Checked<Type> {
        self.build_with(template, values, span, &mut Expansions::default())
    }

    fn build_with(
        &mut self,
        template: &Template<'a>,
        values: &[Type],
        span: Span,
        known: &mut Expansions,
    ) -> Checked<Type> {
        match *template {
            Template::Variable(position) => return Ok(values[position]),
            Template::Named(id, []) if self.loaded.heads.of(id).is_some() => return Ok(self.named(id, &[])),
            _ => {}
        }
        self.nested(|checker| {
            let mut parts = Types::new();
            for part in template.parts() {
                parts.push(checker.build_with(part, values, span, known)?);
            }
            checker.grow(parts.len())?;
            Ok(match *template {
                Template::Named(id, _) => checker.expand(id, parts, span, known)?,
                Template::Function(_) => checker.solver.apply(Head::FUNCTION, parts),
                Template::Tuple(_) => checker.solver.tuple(parts),
                Template::Record(labels, _) => {
                    checker.leave_plain_ml()?;
                    checker.solver.record(labels.iter().copied().zip(parts))
                }
                Template::Variant(labels, _) => checker.solver.variant(labels.iter().copied().zip(parts)),
                Template::CatchAll(labels, _) => {
                    let own: FxHashSet<&str> = labels.iter().copied().collect();
                    let mut tags: Vec<_> = labels.iter().copied().zip(parts).collect();
                    let others = checker.loaded.program.tags.iter().filter(|tag| !own.contains(*tag));
                    tags.extend(others.map(|&tag| (tag, checker.solver.fresh())));
                    checker.grow(tags.len())?;
                    let variant = checker.solver.variant(tags);
                    checker.solver.nickname(variant, CATCH_ALL)
                }
                Template::Union(_) => checker.note_members(&parts).map(|()| checker.solver.union(parts))?,
                Template::Intersection(_) => {
                    checker.note_members(&parts).map(|()| checker.solver.intersection(parts))?
                }
                Template::Where(_) => {
                    let origin = Role::Annotation.by(span).at(span);
                    parts[1..].chunks(2).for_each(|sides| checker.solver.subtype(sides[0], sides[1], origin));
                    parts[0]
                }
                Template::As(_, position) => {
                    checker.solver.equal(values[position], parts[0], Role::Annotation.by(span).at(span));
                    parts[0]
                }
                Template::Variable(_) | Template::Broken => checker.solver.fresh(),
            })
        })
    }

    /// A union or an intersection is about to be built. Two members that may have one head can be an overload set.
    fn note_members(&mut self, members: &[Type]) -> Checked<()> {
        self.leave_plain_ml()?;
        let is_constant = |ty: Type| matches!(self.solver.view(ty), View::Apply(_, arguments) if arguments.is_empty());
        let may_overload = members.iter().filter(|&&member| !is_constant(member)).count() > 1;
        if may_overload && !std::mem::replace(&mut self.known.has_overloads, true) {
            Err(Stop::Restart)
        } else {
            Ok(())
        }
    }

    fn expand(&mut self, id: TypeId, arguments: Types, span: Span, known: &mut Expansions) -> Checked<Type> {
        let Some(body) = self.declared.types[id].abbreviates else { return Ok(self.named(id, &arguments)) };
        let key = (id, arguments);
        match known.get_mut(&key) {
            Some(Expansion::Done(ty)) => return Ok(*ty),
            Some(Expansion::Underway(variable)) => return Ok(*variable.get_or_insert_with(|| self.solver.fresh())),
            None => known.insert(key.clone(), Expansion::Underway(None)),
        };
        let expansion = self.build_with(&body, &key.1, span, known)?;
        // In `type 'a id = 'a` the expansion is the argument, which has a name of its own.
        let ty = if key.1.contains(&expansion) { expansion } else { self.solver.nickname(expansion, id as u32) };
        if let Some(Expansion::Underway(Some(variable))) = known.insert(key, Expansion::Done(ty)) {
            self.solver.equal(variable, ty, Role::Annotation.by(span).at(span));
        }
        Ok(ty)
    }

    /// A declared type that is no abbreviation.
    pub(super) fn named(&mut self, id: TypeId, arguments: &[Type]) -> Type {
        self.has_formats |= id == self.declared.format;
        match self.loaded.heads.of(id) {
            Some(head) => self.solver.apply(head, arguments.iter().copied()),
            None => self.solver.fresh(),
        }
    }

    /// A type of the prelude.
    pub(super) fn basic(&mut self, name: &str, arguments: &[Type]) -> Type {
        self.named(self.declared.basic(name), arguments)
    }

    pub(super) fn literal(&mut self, literal: Literal) -> Type {
        let name = match literal {
            Literal::Int => "int",
            Literal::Int32 => "int32",
            Literal::Int64 => "int64",
            Literal::NativeInt => "nativeint",
            Literal::Float => "float",
            Literal::Char => "char",
            Literal::String => "string",
        };
        self.basic(name, &[])
    }

    /// The arguments of `ty`, if it is written with this declared type.
    pub(super) fn arguments_as(&self, ty: Option<Type>, id: TypeId) -> Option<Types> {
        match self.solver.view(ty?) {
            View::Apply(head, arguments) if self.loaded.heads.of(id) == Some(head) => Some(arguments.into()),
            _ => None,
        }
    }

    /// The parameter and result of `ty`, if it is written as a function.
    pub(super) fn function_parts(&self, ty: Option<Type>) -> Option<(Type, Type)> {
        match self.solver.view(ty?) {
            View::Apply(Head::FUNCTION, parts) => Some((parts[0], parts[1])),
            _ => None,
        }
    }
}

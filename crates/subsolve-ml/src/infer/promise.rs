//! Holding a definition to a quantified annotation, or to a signature's `val`.

use subsolve::{Generality, Type};
use subsolve_source::Span;

use super::build::Types;
use super::{Checked, Checker, Origin, Role, Stop};
use crate::declare::{Template, Value, Variables};
use crate::syntax::ast::Promised;

/// An annotation `'a. T`, with the values of the variables that it does not quantify.
#[derive(Clone, Copy)]
pub(super) struct Promise<'a> {
    pub written: &'a Promised<'a>,
    pub template: &'a Template<'a>,
    pub others: &'a [Type],
}

impl<'a> Checker<'a, '_> {
    pub(super) fn promise(&mut self, written: &'a Promised<'a>) -> Promise<'a> {
        let mut variables = Variables::open();
        written.variables.iter().for_each(|name| variables.append(name));
        let template = self.declared.arena.alloc(self.declared.resolve(&written.ty, &mut variables));
        let others: Types =
            variables.names().skip(written.variables.len()).map(|name| self.declare_type_variable(name)).collect();
        Promise { written, template, others: self.declared.arena.alloc_slice_copy(&others) }
    }

    /// The promised type at new variables, or at one of the two sets of constants that stand for them.
    pub(super) fn promised_type(&mut self, promise: Promise<'a>, rigid: Option<usize>) -> Checked<Type> {
        let Promised { variables, first_rigid, ty } = *promise.written;
        let constants = &self.loaded.heads.rigid[first_rigid..first_rigid + variables.len()];
        let mut values = rigid.map_or_else(
            || self.fresh_types(variables.len()),
            |set| constants.iter().map(|pair| pair[set].into()).collect(),
        );
        values.extend_from_slice(promise.others);
        self.build(promise.template, &values, ty.span)
    }

    /// Subsumption: the inferred scheme must have an instance below the promised type, whose variables are frozen.
    /// It is asked twice, with unrelated constants, so that no outer variable can take one of them for its value.
    pub(super) fn keep_promise(&mut self, value: &Value<'a>, promise: Promise<'a>, span: Span) -> Checked<()> {
        if promise.template.has_constraints() {
            return self.keep_constrained_promise(value, promise, span);
        }
        let origin: Origin = Role::Promise.by(promise.written.ty.span).at(span);
        for set in 0..2 {
            let frozen = self.promised_type(promise, Some(set))?;
            let is_explaining = self.explaining.is_some();
            match *value {
                Value::Constrained(ref scheme) => {
                    let used = self.solver.instantiate_with(scheme, |&own| if is_explaining { own } else { origin });
                    self.solver.subtype(used, frozen, origin);
                }
                Value::Plain(general, number) => {
                    let special = self.solver.tuple([self.plain_lets[number].fixed, frozen]);
                    self.solver.instance(general, special, origin);
                    self.plain_uses.push(number);
                }
                Value::Monomorphic(ty) => self.solver.subtype(ty, frozen, origin),
                Value::Written(..) | Value::Alias(_) | Value::Broken => {}
            }
        }
        Ok(())
    }

    /// Frozen variables cannot satisfy constraints, so here the two schemes are compared.
    fn keep_constrained_promise(&mut self, value: &Value<'a>, promise: Promise<'a>, span: Span) -> Checked<()> {
        let own = match value {
            Value::Constrained(scheme) if promise.others.is_empty() => scheme,
            Value::Written(..) | Value::Alias(_) | Value::Broken => return Ok(()),
            _ => {
                let message = "a quantified type with `where`, `as` or `..` must quantify all its variables, and needs `--let constrained`";
                self.refuse(promise.written.ty.span, message.to_owned());
                return Ok(());
            }
        };
        let (snapshot, level, mut options) = (self.solver.snapshot(), self.solver.enter_level(), self.promises());
        let ty = self.promised_type(promise, None)?;
        let promised = self.solver.generalise_all(level, &[ty], &mut options, self.budget).map_err(Stop::Unknown)?;
        let covers = self.solver.is_more_general(own, &promised[0], Generality::Subsumption, self.budget);
        self.solver.rollback(snapshot);
        match covers.map_err(Stop::Unknown)? {
            true => {}
            false if own.free_variables().next().is_some() => {
                self.refuse(
                    span,
                    "a type that is not generalised cannot be compared with a constrained one".to_owned(),
                );
            }
            false => self.declared.fault(span, "this is not as general as its annotation".to_owned()),
        }
        Ok(())
    }
}

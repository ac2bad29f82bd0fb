//! Top-level definitions, and going on after one that has no type.

use subsolve::{Answer, Budget, Snapshot, Type};
use subsolve_source::{Diagnostic, Span};

use super::{Checked, Checker, Pass, Stop};
use crate::declare::{Declarations, Meaning, Value, Variables, Walker};
use crate::syntax::ast::{self, Binding, Item, Let, Name, Pattern, PatternKind};

/// After this many errors the rest of a program goes unchecked.
pub(super) const MOST_ERRORS: usize = 1_000;
/// The unsimplified constraints tell a better story, but may be harder; this is about two seconds.
const EXPLAINING_STEPS: u64 = 60_000_000;

impl<'a> Walker<'a> for Checker<'a, '_> {
    type Stop = Stop;

    fn declarations(&mut self) -> &mut Declarations<'a> {
        &mut self.declared
    }

    fn value_item(&mut self, item: &'a Item<'a>) -> Checked<()> {
        match *item {
            Item::Let(ref bindings) => self.definition(bindings),
            Item::Eval(&value) => {
                let pattern =
                    Pattern { kind: PatternKind::Variable(""), span: Span { end: value.span.start, ..value.span } };
                let arena = self.declared.arena;
                let bindings = arena.alloc_slice_copy(&[Binding { pattern, promised: None, value }]);
                self.definition(arena.alloc(Let { recursive: false, bindings }))
            }
            Item::Constant { names, ty, .. }
                if self.loaded.term.is_some_and(|layout| layout.context <= ty.span.start) =>
            {
                self.given(names, ty)
            }
            Item::Constant { names, ty, external } => {
                let value = self.declared.constant(names, ty);
                names.iter().filter(|_| external).try_for_each(|&name| self.output(name, &value))
            }
            Item::Specified(name, promised) => {
                let value = self.declared.constant(&[name], &promised.ty);
                self.output(name, &value)
            }
            _ => Ok(()),
        }
    }

    fn shown(&self) -> usize {
        self.outputs.len()
    }

    fn hide_after(&mut self, shown: usize) {
        self.outputs.truncate(shown);
    }

    fn open_item(&mut self, item: &'a Item<'a>, module: usize) -> Checked<()> {
        if let Item::Open(ast::Module::Named(path)) | Item::Include(ast::Module::Named(path)) = item {
            self.declared.check_openable(module, path.span);
        }
        self.open_module(module, matches!(item, Item::Include(_)))?;
        // The values of a `struct` were shown as they were defined.
        let Item::Include(ast::Module::Named(path)) = item else { return Ok(()) };
        let mut values = self.declared.scope.values(module);
        values.retain(|(_, value)| !matches!(value, Value::Broken));
        values.iter().try_for_each(|(text, value)| self.output(Name { text, span: path.span }, value))
    }
}

impl<'a> Checker<'a, '_> {
    fn definition(&mut self, bindings: &'a Let<'a>) -> Checked<()> {
        if self.errors.len() + self.declared.faults.len() >= MOST_ERRORS {
            return Ok(());
        }
        let (faults, scope) = (self.declared.faults.len(), self.declared.scope.mark());
        let position = bindings.bindings[0].pattern.span.start;
        let values = match self.pass {
            Pass::Careful => self.checked_definition(bindings)?,
            Pass::Coercions if self.known.untypable.contains(&position) => None,
            _ => Some(self.let_bindings(bindings, true)?),
        };
        self.known.untypable.extend(values.is_none().then_some(position));
        match values.filter(|_| self.declared.faults.len() == faults) {
            Some(values) => values.iter().try_for_each(|(name, value)| self.output(*name, value)),
            None => {
                self.declared.scope.restore(scope);
                let names = bindings.bindings.iter().flat_map(|binding| binding.pattern.names());
                names.for_each(|name| self.declared.bind(name, Meaning::Value(Value::Broken)));
                Ok(())
            }
        }
    }

    /// Solves at once. On a conflict it reports the error, and leaves the solver as it was.
    fn checked_definition(&mut self, bindings: &'a Let<'a>) -> Checked<Option<Vec<(Name<'a>, Value<'a>)>>> {
        let (all, scope, size) = (bindings.bindings, self.declared.scope.mark(), self.size);
        let span = all[0].pattern.span.to(all[all.len() - 1].value.span);
        let (snapshot, equations) = (self.solver.snapshot(), self.equations.mark(&self.solver));
        self.contradictory_let = None;
        let values = match self.let_bindings(bindings, true) {
            Err(Stop::Conflict) => None,
            other => Some(other?),
        };
        let Some(rough) = self.error_since(&snapshot, span, self.budget)? else {
            self.solver.commit(snapshot);
            return values.map(Some).ok_or(Stop::Unknown(subsolve::Unknown::Rejected));
        };
        self.solver.rollback(snapshot);
        self.equations.forget(equations);
        self.declared.scope.restore(scope);
        self.size = size;

        let (snapshot, faults, outer) = (self.solver.snapshot(), self.declared.faults.len(), self.budget.clone());
        self.explaining = Some(span);
        let budget =
            Budget::steps(EXPLAINING_STEPS + 100 * span.range().len() as u64).cancel_when(move || outer.is_cancelled());
        let told = match self.let_bindings(bindings, true) {
            Ok(_) | Err(Stop::Conflict) => self.error_since(&snapshot, span, &budget).ok().flatten(),
            Err(Stop::Restart) => return Err(Stop::Restart),
            Err(Stop::Unknown(_)) => None,
        };
        self.errors.push(told.unwrap_or(rough));
        self.solver.rollback(snapshot);
        self.equations.forget(equations);
        self.declared.faults.truncate(faults);
        self.stamps.clear();
        (self.explaining, self.size) = (None, size);
        Ok(None)
    }

    fn error_since(&mut self, snapshot: &Snapshot, definition: Span, budget: &Budget) -> Checked<Option<Diagnostic>> {
        // A clash costs only what is new, however much of the program the definition is tied to.
        if let Some(conflict) = self.solver.check() {
            return Ok(Some(self.explain(&conflict, definition)));
        }
        match self.solver.solve_since(snapshot, budget) {
            Answer::Sat(_) => Ok(None),
            Answer::Unsat(conflict) => Ok(Some(self.explain(&conflict, definition))),
            Answer::Unknown(why) => Err(Stop::Unknown(why)),
        }
    }

    /// An entry of a term's context.
    fn given(&mut self, names: &'a [Name<'a>], written: &ast::Type<'a>) -> Checked<()> {
        let mut variables = Variables::open();
        let template = self.declared.resolve(written, &mut variables);
        self.type_variables.clone_from(&self.given_variables);
        let values: Vec<Type> = variables.names().map(|name| self.declare_type_variable(name)).collect();
        self.given_variables.clone_from(&self.type_variables);
        let ty = self.build(&template, &values, written.span)?;
        names.iter().for_each(|name| self.bind_free(name.text, Some(name.span), ty));
        Ok(())
    }

    pub(super) fn bind_free(&mut self, name: &'a str, span: Option<Span>, ty: Type) {
        self.context.retain(|&(other, _)| span.is_none() || other != name);
        self.context.push((name, ty));
        self.hold_fixed(ty);
        self.declared.scope.bind(name, span, Meaning::Value(Value::Monomorphic(ty)));
    }
}

//! The types to show for the top-level names, and the end of a pass.

use rustc_hash::{FxHashMap, FxHashSet};
use subsolve::{Answer, Node, Scheme, Solution, Type, View};
use subsolve_source::Span;

use super::toplevel::MOST_ERRORS;
use super::{Checked, Checker, Knowledge, Origin, Pass, Role, Stop};
use crate::declare::Value;
use crate::print::{OCaml, lone_variables, parts, variables};
use crate::syntax::ast::Name;
use crate::{Binding, Inference, Status};

pub(super) struct Output {
    pub binding: Binding,
    /// A type with variables that are not generalised waits for the end of the program, which may settle them.
    waiting: Option<(Type, Vec<Type>)>,
    /// Where the name is bound, and how many types had been declared by then.
    place: (Span, usize),
}

impl<'a> Checker<'a, '_> {
    pub(super) fn output(&mut self, name: Name<'a>, value: &Value<'a>) -> Checked<()> {
        if matches!(self.pass, Pass::Coercions | Pass::Unsimplified) {
            return Ok(());
        }
        let (snapshot, span) = (self.solver.snapshot(), name.span);
        let place = (span, self.declared.types.len());
        let name = if name.text.is_empty() { "-".to_owned() } else { format!("{}{}", self.declared.prefix, name.text) };
        let (ty, weak) = match *value {
            Value::Constrained(ref scheme) if self.context.is_empty() && scheme.free_variables().next().is_none() => {
                let shorter = self.without_extremes(scheme, Role::Use.by(span).at(span));
                let binding = Binding { name, ..self.show(shorter.as_ref().unwrap_or(scheme), false) };
                self.solver.rollback(snapshot);
                self.outputs.push(Output { binding, waiting: None, place });
                return self.grow(scheme.size());
            }
            Value::Constrained(ref scheme) => {
                self.grow(scheme.size())?;
                (self.solver.instantiate(scheme, Role::Use.by(span).at(span)), scheme.free_variables().collect())
            }
            Value::Monomorphic(ty) => (ty, vec![ty]),
            Value::Plain(general, _) => (parts(self.solver.view(general))[1], vec![self.monomorphic]),
            Value::Written(template, quantified, others) => {
                let values = [&self.fresh_types(quantified), others].concat();
                (self.build(template, &values, span)?, others.to_vec())
            }
            Value::Alias(_) | Value::Broken => (self.solver.fresh(), Vec::new()),
        };
        self.solver.commit(snapshot);
        self.outputs.push(Output { binding: Binding { name, ..Binding::default() }, waiting: Some((ty, weak)), place });
        Ok(())
    }

    pub(super) fn notation(&self) -> OCaml<'_, 'a> {
        OCaml::new(&self.solver, &self.declared, &self.loaded.heads)
    }

    /// If `is_framed`, the scheme is of a triple: the type, the weak variables, and a function from the context.
    fn show(&mut self, scheme: &Scheme<Origin>, is_framed: bool) -> Binding {
        let exposed = self.solver.expose(scheme);
        let mut notation = self.notation();
        if !self.loaded.program.tags.is_empty() {
            let sides = exposed.constraints.iter().chain(&exposed.recursions).flat_map(|&(low, high)| [low, high]);
            notation.lone = lone_variables(&self.solver, sides.chain([exposed.ty]));
        }
        notation.recursions.extend(exposed.recursions);
        let (mut binding, mut ty, mut context) = (Binding::default(), exposed.ty, Vec::new());
        if let (true, &[own, weak, needs]) = (is_framed, &parts(self.solver.view(ty))[..]) {
            ty = own;
            notation
                .weak
                .extend(variables(&self.solver, [weak]).into_iter().filter(|ty| !notation.recursions.contains_key(ty)));
            if let Some(View::Record(entries)) =
                self.function_parts(Some(needs)).map(|(context, _)| self.solver.view(context))
            {
                context = entries;
            }
        }
        let mut printer = notation.printer();
        binding.context = context.into_iter().map(|(name, ty)| (name.to_owned(), printer.print(ty))).collect();
        binding.ty = printer.print(ty);
        binding.constraints = exposed
            .constraints
            .iter()
            .map(|&(low, high)| format!("{} <: {}", printer.print(low), printer.print(high)))
            .collect();
        binding.constraints.sort();
        binding
    }

    /// Shows that what is left of the constraints has a solution, and settles the types that have waited.
    pub fn finish(&mut self) -> Checked<()> {
        if self.known.free_variables.iter().any(|name| self.context.iter().all(|(bound, _)| bound != name)) {
            return Err(Stop::Restart);
        }
        match self.pass {
            Pass::Instances => self.finish_by_solving(),
            Pass::Coercions => self.finish_coercions(),
            _ => self.finish_by_simplifying(),
        }
    }

    fn finish_by_simplifying(&mut self) -> Checked<()> {
        let waiting: Vec<(Type, Vec<Type>)> = self.outputs.iter().filter_map(|output| output.waiting.clone()).collect();
        let (unit, context) = (self.basic("unit", &[]), self.solver.record(self.context.iter().copied()));
        let needs = self.solver.function(context, unit);
        let frame = |(ty, weak): (Type, Vec<Type>)| {
            // An array is invariant, so its element stays as general as it is. A typing has no weak variables.
            let weak = weak
                .into_iter()
                .filter(|_| self.context.is_empty())
                .fold(unit, |rest, variable| self.solver.function(variable, rest));
            let weak = self.basic("array", &[weak]);
            self.solver.tuple([ty, weak, needs])
        };
        let roots: Vec<Type> = waiting.into_iter().map(frame).collect();
        let mut options = self.promises();
        let Some(level) = self.outermost.take() else { return Ok(()) };
        let schemes = self.solver.generalise_all(level, &roots, &mut options, self.budget).map_err(Stop::Unknown)?;
        if self.pass == Pass::Quick && !self.solver.is_satisfiable(self.budget).map_err(Stop::Unknown)? {
            return Err(Stop::Conflict);
        }
        let positions: Vec<usize> = (0..self.outputs.len()).filter(|&at| self.outputs[at].waiting.is_some()).collect();
        for (at, scheme) in positions.into_iter().zip(&schemes) {
            self.grow(scheme.size())?;
            let (snapshot, name) = (self.solver.snapshot(), std::mem::take(&mut self.outputs[at].binding.name));
            let place = self.outputs[at].place;
            self.refuse_later_types(scheme, &name, place);
            self.outputs[at] = Output { binding: Binding { name, ..self.show(scheme, true) }, waiting: None, place };
            self.solver.rollback(snapshot);
        }
        Ok(())
    }

    /// As in OCaml, a name's type has only types that are declared before it. With an order, all hold for the whole file.
    fn refuse_later_types(&mut self, scheme: &Scheme<Origin>, name: &str, (span, declared): (Span, usize)) {
        if !self.known.is_discrete || declared == self.declared.types.len() || !self.context.is_empty() {
            return;
        }
        let exposed = self.solver.expose(scheme);
        let mut todo: Vec<Type> = exposed.recursions.iter().map(|&(_, body)| body).chain([exposed.ty]).collect();
        let mut seen = FxHashSet::default();
        while let Some(ty) = todo.pop() {
            let view = self.solver.view(ty);
            if let View::Apply(head, _) = view
                && let Some(later) = self.loaded.heads.type_of(head).filter(|&id| id >= declared)
            {
                let later = &self.declared.types[later].name;
                let message = format!("the uses of `{name}` put `{later}` in its type, which is declared after it");
                return self.declared.fault(span, message);
            }
            todo.extend(parts(view).into_iter().filter(|&part| seen.insert(part)));
        }
    }

    /// Plain `let` has no most general types, so these are those of one solution.
    fn finish_by_solving(&mut self) -> Checked<()> {
        let solution = match self.solver.solve(self.budget) {
            Answer::Sat(solution) => solution,
            Answer::Unknown(why) => return Err(Stop::Unknown(why)),
            Answer::Unsat(conflict) => {
                self.errors.push(self.explain_instances(&conflict));
                return Ok(());
            }
        };
        let mut values = Values { solution, copies: FxHashMap::default(), recursions: Vec::new() };
        for at in 0..self.outputs.len() {
            let Some((ty, weak)) = self.outputs[at].waiting.take() else { continue };
            let ty = self.value_of(ty, &mut values)?;
            let weak: Vec<Type> = weak.into_iter().map(|ty| self.value_of(ty, &mut values)).collect::<Checked<_>>()?;
            let mut context = self.context.clone();
            context.sort_unstable();
            context.iter_mut().try_for_each(|(_, ty)| self.value_of(*ty, &mut values).map(|value| *ty = value))?;
            let mut notation = OCaml::new(&self.solver, &self.declared, &self.loaded.heads);
            notation.recursions.extend(values.recursions.iter().copied());
            notation.weak.extend(variables(&self.solver, weak).into_iter().filter(|_| context.is_empty()));
            let mut printer = notation.printer();
            let binding = &mut self.outputs[at].binding;
            binding.context = context.into_iter().map(|(name, ty)| (name.to_owned(), printer.print(ty))).collect();
            binding.ty = printer.print(ty);
        }
        self.list_coercions(&mut values, |_| false)
    }

    /// A type's value in a solution, as a type of the solver.
    pub(super) fn value_of(&mut self, ty: Type, values: &mut Values) -> Checked<Type> {
        values.solution.get(ty).map_or(Ok(ty), |node| self.copy_node(node, values))
    }

    fn copy_node(&mut self, node: Node, values: &mut Values) -> Checked<Type> {
        if let Some(copy) = values.copies.get_mut(&node) {
            return Ok(*copy.get_or_insert_with(|| self.solver.fresh()));
        }
        values.copies.insert(node, None);
        let inner = parts(values.solution.view(node));
        let inner: Vec<Type> =
            self.nested(|checker| inner.into_iter().map(|part| checker.copy_node(part, values)).collect())?;
        let copy = self.rebuild(values.solution.view(node), inner);
        let variable = *values.copies.entry(node).or_default().get_or_insert(copy);
        values.recursions.extend((variable != copy).then_some((variable, copy)));
        Ok(variable)
    }

    /// A type like the one viewed, with other parts.
    pub(super) fn rebuild<T>(&mut self, view: View<'_, T>, inner: Vec<Type>) -> Type {
        let mut inner = inner.into_iter();
        self.solver.build(view.map(|_| inner.next().expect("a part for each of the view's")))
    }

    pub fn into_report(mut self, stop: Option<&Stop>) -> (Inference, Knowledge<'a>) {
        let source = self.loaded.source;
        let mut warnings = if stop.is_none() { self.field_warnings() } else { Vec::new() };
        // The text of a draft that could not be read may define any name that it has.
        let words =
            |span: &Span| source.text()[span.range()].split(|c: char| !c.is_alphanumeric() && !"_'".contains(c));
        let unread: FxHashSet<&str> = self.loaded.program.unread.iter().flat_map(words).collect();
        self.declared.faults.retain(|fault| fault.unbound.as_ref().is_none_or(|it| !unread.contains(&*it.name)));
        warnings.retain(|warning| !unread.contains(&source.text()[warning.labels[0].span.range()]));
        if let Some(probe) = &mut self.known.probe {
            probe.definition = self.declared.scope.probed.get().or(probe.definition);
        }
        let refusal = self.declared.faults.iter().find(|fault| fault.is_refusal);
        self.known.refusal = refusal.map(|fault| fault.clone().diagnostic(source));
        self.errors.extend(self.declared.faults.into_iter().map(|fault| fault.diagnostic(source)));
        self.errors.sort_by_key(|error| error.labels.first().map_or(Span::default(), |label| label.span));
        if self.errors.len() >= MOST_ERRORS {
            self.errors.truncate(MOST_ERRORS);
            self.errors[MOST_ERRORS - 1].notes.push(format!("checking stops after {MOST_ERRORS} errors"));
        }
        let status = match stop {
            _ if !self.errors.is_empty() => Status::Untypable,
            Some(Stop::Unknown(why)) => Status::Unknown(why.clone()),
            Some(_) => Status::Untypable,
            None => Status::Typable,
        };
        let stopped = match (stop, &status) {
            (Some(Stop::Unknown(why)), Status::Untypable) => Some(why.clone()),
            _ => None,
        };
        // A quick pass that was cut short has shown none of its types to be right.
        let is_shown = |output: &Output| output.waiting.is_none() && (stop.is_none() || self.pass == Pass::Careful);
        let bindings = self
            .outputs
            .into_iter()
            .filter(is_shown)
            .map(|output| Binding { span: output.place.0, ..output.binding })
            .collect();
        (
            Inference {
                source: source.clone(),
                status,
                bindings,
                errors: self.errors,
                warnings,
                stopped,
                coercions: self.coercions,
            },
            self.known,
        )
    }
}

/// A solution, and the nodes that have been copied from it into the solver.
pub(super) struct Values {
    pub solution: Solution,
    /// `None` while the node is being copied.
    pub copies: FxHashMap<Node, Option<Type>>,
    pub recursions: Vec<(Type, Type)>,
}

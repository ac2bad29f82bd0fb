//! Which terms `let rec` may bind. As in OCaml, a term must not need the value of a name that is still being defined.
//!
//! The rules are those of Reynaud, Scherer and Yallop (2021): each use of a name has a mode.

use rustc_hash::{FxHashMap, FxHashSet};
use subsolve::{Type, View};
use subsolve_source::Span;

use super::pattern::Bound;
use super::{Checked, Checker};
use crate::declare::{Field, Template};
use crate::syntax::ast::{Binding, Case, Expr, ExprKind, Let, Pattern, PatternKind, Statement};

/// What typing finds out inside `let rec`s that bind something other than functions.
#[derive(Default)]
pub(super) struct Watch {
    /// How many of them are open.
    depth: usize,
    /// By the position of each use of a name, where the name is bound.
    binders: FxHashMap<u32, Span>,
    /// The positions of the records that hold only floats, and so read what they store.
    flat_records: FxHashSet<u32>,
}

/// How much a term needs of a name's value, least first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mode {
    /// Inside a function or a `lazy`.
    Delay,
    /// Stored in a new value, or bound to a name.
    Guard,
    /// As the term's own value.
    Return,
    Dereference,
}

impl Mode {
    /// The mode of what has the mode `inner` within a part of this mode.
    fn then(self, inner: Mode) -> Mode {
        match (self, inner) {
            (Mode::Dereference | Mode::Delay, _) | (Mode::Guard, Mode::Return) => self,
            _ => inner,
        }
    }
}

/// For each name that is used, by where it is bound: its strongest mode, and a use with that mode.
#[derive(Default)]
struct Uses {
    modes: FxHashMap<Span, (Mode, Span)>,
    /// The names that an array would have to look at, since they may be floats.
    floats: FxHashSet<Span>,
}

impl<'a> Checker<'a, '_> {
    /// Starts to collect the uses of names, if there is any need.
    pub(super) fn watch(&mut self, group: &[Binding<'a>]) -> bool {
        // Where types may be cyclic in any way, so may values.
        let is_needed = !self.options.recursive && group.iter().any(|binding| !is_function(&binding.value));
        self.watch.depth += usize::from(is_needed);
        is_needed
    }

    #[inline]
    pub(super) fn note_use(&mut self, definition: Option<Span>, at: Span) {
        if let Some(definition) = definition.filter(|_| self.watch.depth > 0) {
            self.watch.binders.insert(at.start, definition);
        }
    }

    pub(super) fn note_record(&mut self, fields: &[Field], at: Span) {
        let float = self.declared.basic("float");
        let is_float =
            |field: &Field| matches!(field.ty, Template::Named(id, _) if self.declared.unabbreviated(id) == float);
        if self.watch.depth > 0 && fields.iter().all(is_float) {
            self.watch.flat_records.insert(at.start);
        }
    }

    /// Ends a watch. `typed` is how typing the terms ended.
    pub(super) fn check_watched(
        &mut self,
        group: &'a [Binding<'a>],
        bound: &Bound<'a>,
        typed: Checked<()>,
    ) -> Checked<()> {
        self.watch.depth -= 1;
        typed?;
        let names: FxHashSet<Span> = bound.iter().map(|(name, _)| name.span).collect();
        let floats = bound.iter().filter(|&&(_, ty)| self.may_be_float(ty)).map(|(name, _)| name.span).collect();
        let mut uses = Uses { floats, ..Uses::default() };
        for term in group.iter().map(|binding| &binding.value).filter(|term| !is_function(term)) {
            self.visit(term, Mode::Return, &mut uses)?;
            // Room for a value is made beforehand, which takes knowing its size.
            let most = self.has_known_size(term, &mut FxHashSet::default())?.then_some(Mode::Guard);
            let early = std::mem::take(&mut uses.modes)
                .into_iter()
                .filter(|(name, (mode, _))| names.contains(name) && Some(*mode) > most);
            if let Some(span) = early.map(|(_, (_, span))| span).min() {
                self.declared
                    .fault(span, "this needs the value of a name that `let rec` has not yet defined".to_owned());
            }
        }
        Ok(())
    }

    fn may_be_float(&mut self, ty: Type) -> bool {
        let float = self.loaded.heads.of(self.declared.basic("float"));
        self.unified(ty)
            .iter()
            .all(|&term| matches!(self.solver.view(term), View::Apply(head, _) if Some(head) == float))
    }

    fn binder(&self, term: &Expr) -> Option<Span> {
        let ExprKind::Variable(path) = unannotated(term).kind else { return None };
        self.watch.binders.get(&path.span.start).copied()
    }

    /// Whether this is a call of the library's `ref`, which only stores its argument.
    fn is_new_ref(&self, callee: &Expr, arguments: &[Expr]) -> bool {
        matches!(callee.kind, ExprKind::Variable(path) if path.name == "ref" && arguments.len() == 1)
            && self.binder(callee).is_none()
    }

    fn visit(&mut self, term: &'a Expr<'a>, mode: Mode, uses: &mut Uses) -> Checked<()> {
        let mut parts: Vec<(&'a Expr<'a>, Mode)> = Vec::new();
        let all = |terms: &'a [Expr<'a>], inner: Mode| terms.iter().map(move |term| (term, inner));
        self.nested(|checker| {
            match term.kind {
                ExprKind::Literal(_) => {}
                ExprKind::Variable(_) => {
                    if let Some(name) = checker.binder(term) {
                        let strongest = uses.modes.entry(name).or_insert((mode, term.span));
                        *strongest = (*strongest).max((mode, term.span));
                    }
                }
                ExprKind::Construct(_, part) | ExprKind::Tag(_, part) => parts.extend(part.map(|it| (it, Mode::Guard))),
                ExprKind::Tuple(items) | ExprKind::List(items) => parts.extend(all(items, Mode::Guard)),
                ExprKind::Array(items) => {
                    let is_flat =
                        items.iter().any(|item| checker.binder(item).is_some_and(|name| uses.floats.contains(&name)));
                    parts.extend(all(items, if is_flat { Mode::Dereference } else { Mode::Guard }));
                }
                ExprKind::Record(base, fields) => {
                    let is_flat = checker.watch.flat_records.contains(&term.span.start);
                    parts.extend(
                        fields.iter().map(|(_, it)| (it, if is_flat { Mode::Dereference } else { Mode::Guard })),
                    );
                    parts.extend(base.map(|base| (base, Mode::Dereference)));
                }
                ExprKind::Apply(callee, arguments) if checker.is_new_ref(callee, arguments) => {
                    parts.extend(all(arguments, Mode::Guard))
                }
                ExprKind::Apply(callee, arguments) => {
                    parts.extend(all(arguments, Mode::Dereference).chain([(callee, Mode::Dereference)]))
                }
                ExprKind::Field(part, _) | ExprKind::Assert(part) => parts.push((part, Mode::Dereference)),
                ExprKind::SetField(record, _, value) => parts.extend([record, value].map(|it| (it, Mode::Dereference))),
                ExprKind::While(condition, body) => parts.extend([(condition, Mode::Dereference), (body, Mode::Guard)]),
                ExprKind::For(_, [from, to, body]) => {
                    parts.extend([(from, Mode::Dereference), (to, Mode::Dereference), (body, Mode::Guard)])
                }
                ExprKind::If(condition, yes, no) => {
                    parts.extend([(condition, Mode::Dereference), (yes, Mode::Return)]);
                    parts.extend(no.map(|no| (no, Mode::Return)));
                }
                ExprKind::Annotated(inner, _) => parts.push((inner, Mode::Return)),
                // A name is not worth delaying, so `lazy x` is `x`.
                ExprKind::Lazy(inner) if checker.binder(inner).is_some() => parts.push((inner, Mode::Return)),
                ExprKind::Lazy(inner) => parts.push((inner, Mode::Delay)),
                ExprKind::Function(cases) => _ = checker.visit_cases(cases, mode.then(Mode::Delay), uses)?,
                ExprKind::Try(body, handlers) => {
                    checker.visit_cases(handlers, mode, uses)?;
                    parts.push((body, Mode::Return));
                }
                ExprKind::Match(scrutinee, cases) => parts.push((scrutinee, checker.visit_cases(cases, mode, uses)?)),
                ExprKind::Block(statements, last) => {
                    checker.visit(last, mode, uses)?;
                    for statement in statements.iter().rev() {
                        match statement {
                            Statement::Let(bindings) => checker.visit_let(bindings, mode, uses)?,
                            Statement::Do(effect) => checker.visit(effect, mode.then(Mode::Guard), uses)?,
                            _ => {}
                        }
                    }
                }
            }
            parts.into_iter().try_for_each(|(part, inner)| checker.visit(part, mode.then(inner), uses))
        })
    }

    /// Gives the mode of the value that is matched.
    fn visit_cases(&mut self, cases: &'a [Case<'a>], mode: Mode, uses: &mut Uses) -> Checked<Mode> {
        for case in cases {
            case.guard.map_or(Ok(()), |guard| self.visit(guard, mode.then(Mode::Dereference), uses))?;
            self.visit(&case.body, mode, uses)?;
        }
        Ok(cases.iter().map(|case| matched(&case.pattern, uses)).max().unwrap_or(Mode::Guard))
    }

    /// The terms of a `let rec` use one another, so they are visited until no name's mode rises.
    fn visit_let(&mut self, bindings: &'a Let<'a>, mode: Mode, uses: &mut Uses) -> Checked<()> {
        let (mut visited, mut has_risen) = (vec![None; bindings.bindings.len()], true);
        while std::mem::take(&mut has_risen) {
            for (binding, visited) in bindings.bindings.iter().zip(&mut visited) {
                let inner = mode.then(matched(&binding.pattern, uses));
                if visited.replace(inner) != Some(inner) {
                    self.visit(&binding.value, inner, uses)?;
                    has_risen = bindings.recursive;
                }
            }
        }
        Ok(())
    }

    /// `sized` holds the inner names whose values have a known size.
    fn has_known_size(&mut self, term: &'a Expr<'a>, sized: &mut FxHashSet<Span>) -> Checked<bool> {
        self.nested(|checker| match unannotated(term).kind {
            ExprKind::Block(statements, last) => {
                let lets =
                    statements.iter().filter_map(|it| if let Statement::Let(inner) = it { Some(inner) } else { None });
                for Binding { pattern, value, .. } in lets.flat_map(|inner| inner.bindings) {
                    if matches!(pattern.kind, PatternKind::Variable(_)) && checker.has_known_size(value, sized)? {
                        sized.insert(pattern.span);
                    }
                }
                checker.has_known_size(last, sized)
            }
            ExprKind::Variable(_) => Ok(checker.binder(term).is_some_and(|name| sized.contains(&name))),
            ExprKind::Apply(callee, arguments) => Ok(checker.is_new_ref(callee, arguments)),
            ExprKind::Match(..) | ExprKind::Try(..) | ExprKind::If(..) | ExprKind::Field(..) | ExprKind::Assert(_) => {
                Ok(false)
            }
            _ => Ok(true),
        })
    }
}

/// The mode of a value that is matched against this pattern, given the uses of the names that it binds.
fn matched<'a>(pattern: &'a Pattern<'a>, uses: &Uses) -> Mode {
    let mut todo = vec![pattern];
    while let Some(part) = todo.pop() {
        match part.kind {
            PatternKind::Any | PatternKind::Variable(_) | PatternKind::Exception(_) => {}
            PatternKind::As(inner, _) | PatternKind::Annotated(inner, _) | PatternKind::Open(_, inner) => {
                todo.push(inner)
            }
            PatternKind::Or(options) => todo.extend(options),
            _ => return Mode::Dereference,
        }
    }
    pattern.names().iter().filter_map(|name| Some(uses.modes.get(&name.span)?.0)).fold(Mode::Guard, Mode::max)
}

fn unannotated<'e, 'a>(mut term: &'e Expr<'a>) -> &'e Expr<'a> {
    while let ExprKind::Annotated(inner, _) = term.kind {
        term = inner;
    }
    term
}

fn is_function(term: &Expr) -> bool {
    matches!(unannotated(term).kind, ExprKind::Function(_))
}

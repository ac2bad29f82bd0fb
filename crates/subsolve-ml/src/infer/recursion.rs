//! Which terms `let rec` may bind. As in OCaml, a term must not need the value of a name that is still being defined.

use subsolve_source::Span;

use super::Checker;
use crate::syntax::ast::{Binding, Expr, ExprKind, Path, Statement};

/// A `let rec` that binds something other than functions.
pub(super) struct Watch {
    /// Where its names are bound.
    names: Vec<Span>,
    /// Where they are used.
    uses: Vec<u32>,
}

impl<'a> Checker<'a, '_> {
    /// Starts to collect the uses of the names, if there is any need.
    pub(super) fn watch(&mut self, group: &[Binding<'a>], names: impl Iterator<Item = Span>) -> bool {
        // Where types may be cyclic in any way, so may values.
        let is_needed =
            !self.options.recursive && group.iter().any(|binding| !matches!(binding.value.kind, ExprKind::Function(_)));
        self.watches.extend(is_needed.then(|| Watch { names: names.collect(), uses: Vec::new() }));
        is_needed
    }

    #[inline]
    pub(super) fn note_use(&mut self, definition: Option<Span>, at: Span) {
        let Some(definition) = definition.filter(|_| !self.watches.is_empty()) else { return };
        let mut open = self.watches.iter_mut().rev().take(MOST_NESTED);
        if let Some(watch) = open.find(|watch| watch.names.binary_search(&definition).is_ok()) {
            watch.uses.push(at.start);
        }
    }

    pub(super) fn check_watched(&mut self, group: &'a [Binding<'a>]) {
        let Some(mut watch) = self.watches.pop() else { return };
        watch.uses.sort_unstable();
        for span in group.iter().filter_map(|binding| watch.too_early(&binding.value)) {
            self.declared.fault(span, "this needs the value of a name that `let rec` has not yet defined".to_owned());
        }
    }
}

/// Looking through more enclosing `let rec`s than this for each name would be quadratic.
const MOST_NESTED: usize = 64;

impl Watch {
    /// A part of the term that is evaluated at once, and looks at one of the names.
    fn too_early(&self, term: &Expr) -> Option<Span> {
        // With each part, whether it is only stored in a value whose size is known.
        let mut todo = vec![(term, false)];
        while let Some((expr, is_stored)) = todo.pop() {
            if !self.is_used_in(expr) {
                continue;
            }
            let stored = |part| (part, true);
            match expr.kind {
                ExprKind::Function(_) | ExprKind::Lazy(_) => {}
                ExprKind::Variable(_) if is_stored => {}
                ExprKind::Annotated(inner, _) => todo.push((inner, is_stored)),
                ExprKind::Construct(_, argument) | ExprKind::Tag(_, argument) => todo.extend(argument.map(stored)),
                ExprKind::Tuple(parts) | ExprKind::List(parts) | ExprKind::Array(parts) => {
                    todo.extend(parts.iter().map(stored))
                }
                ExprKind::Apply(Expr { kind: ExprKind::Variable(Path { name: "ref", .. }), .. }, [content]) => {
                    todo.push(stored(content))
                }
                ExprKind::Record(base, fields) if !base.is_some_and(|base| self.is_used_in(base)) => {
                    todo.extend(fields.iter().map(|(_, value)| stored(value)))
                }
                ExprKind::Block(statements, last) => {
                    todo.push((last, is_stored));
                    for statement in statements {
                        match statement {
                            Statement::Let(inner) => todo.extend(inner.bindings.iter().map(|it| stored(&it.value))),
                            Statement::Do(effect) => todo.push(stored(effect)),
                            _ => {}
                        }
                    }
                }
                ExprKind::If(condition, yes, no) if is_stored && !self.is_used_in(condition) => {
                    todo.extend([yes].into_iter().chain(no).map(stored))
                }
                ExprKind::Match(first, cases) | ExprKind::Try(first, cases) if is_stored => {
                    todo.extend(cases.iter().map(|case| &case.body).chain([first]).map(stored))
                }
                _ => return Some(expr.span),
            }
        }
        None
    }

    fn is_used_in(&self, expr: &Expr) -> bool {
        let first = self.uses.partition_point(|&at| at < expr.span.start);
        self.uses.get(first).is_some_and(|&at| at < expr.span.end)
    }
}

//! A term with its context and goal, put together as one program.

use std::fmt::Write;

use bumpalo::Bump;
use subsolve_source::{Diagnostic, Source};

use crate::Term;
use crate::syntax::ast::{Expr, ExprKind, Item};

/// Where the parts of a [`Term`] start in its text. The context and the goal come last, as `val`s.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub term: u32,
    pub context: u32,
    has_goal: bool,
}

impl Layout {
    pub fn of(term: &Term) -> (Source, Layout) {
        let mut text = term.program.as_ref().map_or(String::new(), |program| format!("{}\n;;\n", program.text()));
        let start = text.len() as u32;
        text.push_str(Source::new("", term.text.as_str()).text());
        let layout = Layout { term: start, context: text.len() as u32, has_goal: term.goal.is_some() };
        term.context.iter().for_each(|entry| _ = write!(text, "\n;; val {entry}"));
        term.goal.iter().for_each(|goal| _ = write!(text, "\n;; val goal : {goal}"));
        (Source::new(term.program.as_ref().map_or("<term>", Source::name), text), layout)
    }

    /// Moves the context to after the term's own declarations, and makes the goal an annotation of its last phrase.
    pub fn arrange<'a>(self, items: &'a [Item<'a>], arena: &'a Bump) -> Result<&'a [Item<'a>], Diagnostic> {
        let is_given = |item: &&Item| matches!(item, Item::Constant { ty, .. } if self.context <= ty.span.start);
        let (own, mut given) = items.split_at(items.len() - items.iter().rev().take_while(is_given).count());
        let mut arranged = own.to_vec();
        if self.has_goal {
            let (Some(Item::Eval(last)), [context @ .., Item::Constant { ty, .. }]) = (arranged.last_mut(), given)
            else {
                return Err(Diagnostic::new("a goal is one type, for a term that ends in an expression"));
            };
            (*last, given) = (arena.alloc(Expr { kind: ExprKind::Annotated(last, ty), span: last.span }), context);
        }
        let is_in_term = |item: &Item| match item {
            Item::Let(bindings) => self.term <= bindings.bindings[0].value.span.start,
            Item::Eval(value) => self.term <= value.span.start,
            _ => false,
        };
        let first = arranged.iter().position(is_in_term).unwrap_or(arranged.len());
        arranged.splice(first..first, given.iter().copied());
        Ok(arena.alloc_slice_copy(&arranged))
    }
}

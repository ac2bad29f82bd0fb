//! What the goals and heads of a file refer to, for an editor.

use subsolve_source::{Source, Span};

use super::collect::describe;
use crate::check::{Context, Findings, Mention, Referent};
use crate::types::Origin;

/// A predicate's name where a goal or a head has it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reference {
    /// The name; of an operator, the whole goal.
    pub span: Span,
    /// `name/arity`, with the arguments that a closure or a grammar rule gets added.
    pub indicator: String,
    /// As in [`Predicate::ty`](crate::Predicate::ty). Some of the libraries' predicates have none.
    pub ty: Option<String>,
    /// The head of its first clause, or its declaration, if the program defines it.
    pub definition: Option<(Source, Span)>,
    /// Otherwise: the `path` of the `library(path)` that does, or `system`.
    pub library: Option<&'static str>,
}

pub(super) fn reference(context: Context, findings: &Findings, file: usize, mention: Mention) -> Reference {
    let (program, Mention { term, functor, referent }) = (context.program, mention);
    let (whole, name) = (program.files[file].terms.span(term), program.atoms.quoted(functor.name));
    let is_prefix = program.files[file].text(term).starts_with(&name);
    let span = if is_prefix { Span { end: whole.start + name.len() as u32, ..whole } } else { whole };
    let bare =
        Reference { span, indicator: program.atoms.indicator(functor), ty: None, definition: None, library: None };
    match referent {
        Referent::Defined(id) => {
            let (described, predicate) = (describe(context, id, &findings.summaries[id].args), &program.predicates[id]);
            let source =
                program.files[predicate.clauses.first().map_or(predicate.place.file, |it| it.file)].source.clone();
            let definition = Some((source, described.span));
            Reference { ty: Some(described.ty), definition, ..bare }
        }
        Referent::Library(library, functor) => {
            let ty = context.declarations.shipped(program, library, functor).map(|typing| {
                let (Origin::Shipped(place) | Origin::Declared(place) | Origin::Documented(place)) = typing.origin;
                program.files[place.file].source.text()[place.span.range()].to_owned()
            });
            Reference { ty, library: Some(if library.is_built_in() { "system" } else { library.name() }), ..bare }
        }
    }
}

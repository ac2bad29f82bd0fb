//! ML programs.

use gen_lsp_types::SymbolKind as Kind;
use subsolve::Budget;
use subsolve_ml::{Binding, Draft, SymbolKind};
use subsolve_source::{Source, Span};

use crate::analysis::{Analysis, Finding, Names, Symbol, line_at, touches};
use crate::job::Job;

struct Program {
    source: Source,
    bindings: Vec<Binding>,
}

pub fn analyse(source: &Source, job: &Job) -> Analysis {
    let Draft { reports, mut bindings, coercions, outline, stopped, .. } = Draft::check(source, &job.budget());
    let reports = reports.into_iter().map(|report| Finding::new(report, source, Span::default()));
    let findings = reports.chain(stopped.map(|why| Finding::unknown(&job.reason(&why), Span::default()))).collect();
    // The names that an `include` brings in stand nowhere, and an expression has none.
    let written = |binding: &Binding| source.text()[binding.span.range()].trim_matches(['(', ' ', ')']);
    bindings.retain(|binding| !written(binding).is_empty() && binding.name.ends_with(written(binding)));
    let types = bindings.iter().map(|binding| (line_at(source.text(), binding.span.start).end, binding.to_string()));
    let hints =
        types.chain(coercions.iter().map(|coercion| (coercion.span.end, format!(":> {}", coercion.to)))).collect();
    let names = Box::new(Program { source: source.clone(), bindings });
    Analysis { source: source.clone(), findings, hints, symbols: symbols(outline), names }
}

fn symbols(outline: Vec<subsolve_ml::Symbol>) -> Vec<Symbol> {
    let symbol = |subsolve_ml::Symbol { kind, name, span, extent, members, .. }| {
        let kind = match kind {
            SymbolKind::Value => Kind::Variable,
            SymbolKind::Function => Kind::Function,
            SymbolKind::Type => Kind::Struct,
            SymbolKind::Exception => Kind::Constructor,
            SymbolKind::Module => Kind::Module,
            SymbolKind::Signature => Kind::Interface,
        };
        Symbol { name, kind, span, extent, members: symbols(members) }
    };
    outline.into_iter().map(symbol).collect()
}

impl Names for Program {
    fn hover(&self, offset: u32, budget: &Budget) -> Option<(Span, String)> {
        let defined = self.bindings.iter().find(|binding| touches(binding.span, offset));
        defined
            .map(|binding| (binding.span, binding.to_string()))
            .or_else(|| Draft::type_at(&self.source, offset, budget))
    }

    fn definition(&self, offset: u32, budget: &Budget) -> Option<(Source, Span)> {
        let mut offsets = [Some(offset), offset.checked_sub(1)].into_iter().flatten();
        Some((self.source.clone(), offsets.find_map(|offset| Draft::definition_at(&self.source, offset, budget))?))
    }
}

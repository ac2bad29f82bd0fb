//! A program that is still being typed, as an editor shows it.

use bumpalo::Bump;
use subsolve::Budget;
use subsolve_source::{Diagnostic, Source, Span};

use crate::infer::{Checker, Knowledge, Pass, Stop};
use crate::program::Loaded;
use crate::syntax::ast::{Exception, ExprKind, Item, Module, Name, Program};
use crate::syntax::{Recovery, parse_draft};
use crate::{Binding, Coercion, Inference, Options, Status};

/// An editor has no use for modules that nest deeper.
const DEEPEST_OUTLINE: usize = 32;
/// How many faulty declarations of the order are left out, one after another.
const MOST_FAULTY_ORDERS: usize = 20;

/// What is known of a program whose faulty items are passed over.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Draft {
    /// What [`infer`](crate::infer) would refuse, and then its errors and warnings.
    pub reports: Vec<Diagnostic>,
    /// The definitions that have a type.
    pub bindings: Vec<Binding>,
    /// Where subtyping is used in those.
    pub coercions: Vec<Coercion>,
    /// What it defines, in order.
    pub outline: Vec<Symbol>,
    /// Why some of it is not checked.
    pub stopped: Option<subsolve::Unknown>,
}

/// Something that a program defines.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Symbol {
    /// What it is.
    pub kind: SymbolKind,
    /// Its name.
    pub name: String,
    /// Where that stands.
    pub span: Span,
    /// The whole item.
    pub extent: Span,
    /// Those of a module.
    pub members: Vec<Symbol>,
}

/// The kinds of [`Symbol`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum SymbolKind {
    Value,
    Function,
    Type,
    Exception,
    Module,
    Signature,
}

impl Draft {
    /// Checks a program with the settings that it declares.
    pub fn check(source: &Source, budget: &Budget) -> Draft {
        let arena = Bump::new();
        let (loaded, program, mut recovery) = load(source, &arena);
        recovery.extents.sort_unstable();
        let outline = outline(program.items, &recovery.extents, DEEPEST_OUTLINE);
        let mut draft = Draft { reports: recovery.errors, outline, ..Draft::default() };
        let Some(loaded) = loaded else { return draft };
        let mut known = Knowledge::new(&loaded);
        let Inference { status, bindings, errors, warnings, stopped, .. } = loaded.types(budget, &mut known);
        draft.stopped = if let Status::Unknown(why) = status { Some(why) } else { stopped };
        draft.reports.extend(errors.into_iter().chain(warnings));
        if draft.stopped.is_none() && !known.is_discrete {
            let found = loaded.run(Pass::Coercions, budget, &mut known, Checker::finish).0;
            draft.coercions = found.coercions.unwrap_or_default();
        }
        Draft { bindings, ..draft }
    }

    /// The innermost expression or pattern at an offset, with its type. In a definition that has none, a name still has
    /// the type that it is defined with.
    pub fn type_at(source: &Source, offset: u32, budget: &Budget) -> Option<(Span, String)> {
        match probe(source, offset, true, budget)? {
            Probe { ty: None, definition: Some((used, bound)), .. } => {
                Some((used, probe(source, bound.start, true, budget)?.ty?.1))
            }
            found => found.ty,
        }
    }

    /// Where the program defines the name at an offset.
    pub fn definition_at(source: &Source, offset: u32, budget: &Budget) -> Option<Span> {
        Some(probe(source, offset, false, budget)?.definition?.1)
    }
}

/// What the passes find at one offset.
#[derive(Default)]
pub(crate) struct Probe {
    pub offset: u32,
    pub ty: Option<(Span, String)>,
    /// The name there, and where it is bound.
    pub definition: Option<(Span, Span)>,
}

fn probe(source: &Source, offset: u32, wants_type: bool, budget: &Budget) -> Option<Probe> {
    let arena = Bump::new();
    let loaded = load(source, &arena).0?;
    let mut known = Knowledge::new(&loaded);
    known.probe = Some(Probe { offset, ..Probe::default() });
    for pass in [Pass::Quick, Pass::Careful] {
        if !matches!(loaded.run(pass, budget, &mut known, Checker::finish).1, Err(Stop::Conflict)) {
            break;
        }
    }
    if wants_type {
        _ = loaded.run(Pass::Coercions, budget, &mut known, Checker::finish);
    }
    known.probe
}

/// Gives no `Loaded` if the order stays faulty.
fn load<'a>(source: &'a Source, arena: &'a Bump) -> (Option<Loaded<'a>>, Program<'a>, Recovery) {
    let (whole, mut recovery) = parse_draft(source, arena);
    let (mut program, options) = (whole, Options { coercions: true, ..Options::default() });
    for _ in 0..MOST_FAULTY_ORDERS {
        let error = match Loaded::new(source, arena, program, &options) {
            Ok(loaded) => return (Some(loaded), whole, recovery),
            Err(error) => error,
        };
        let is_blamed = |span: Span| error.labels.iter().any(|label| label.span.to(span) == label.span);
        let is_kept = |item: &&Item| !matches!(item, Item::Order(chain) if chain.iter().copied().flatten().any(|it| is_blamed(it.path.span)));
        let kept: Vec<Item> = program.items.iter().filter(is_kept).copied().collect();
        recovery.errors.push(error);
        if kept.len() == program.items.len() {
            break;
        }
        program.items = arena.alloc_slice_copy(&kept);
    }
    (None, whole, recovery)
}

fn outline<'a>(items: &'a [Item<'a>], extents: &[Span], depth: usize) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    let mut add = |kind, Name { text, span }: Name, members| {
        let extent =
            extents[..extents.partition_point(|it| it.start <= span.start)].last().map_or(span, |it| it.to(span));
        symbols.push(Symbol { kind, name: text.to_owned(), span, extent, members });
    };
    for item in items {
        let (kind, names): (_, Vec<Name>) = match *item {
            Item::Let(ref all) => {
                for binding in all.bindings {
                    let is_function = matches!(binding.value.kind, ExprKind::Function(_));
                    let kind = if is_function { SymbolKind::Function } else { SymbolKind::Value };
                    binding.pattern.names().into_iter().for_each(|name| add(kind, name, Vec::new()));
                }
                continue;
            }
            Item::Module(name, Module::Struct(inner) | Module::Sealed(&Module::Struct(inner), _)) if depth > 0 => {
                add(SymbolKind::Module, name, outline(inner, extents, depth - 1));
                continue;
            }
            Item::Module(name, _) => (SymbolKind::Module, vec![name]),
            Item::Signature(name, _) => (SymbolKind::Signature, vec![name]),
            Item::Constant { names, .. } => (SymbolKind::Value, names.to_vec()),
            Item::Unread(name) => (SymbolKind::Value, name.into_iter().collect()),
            Item::Types { definitions, .. } => {
                (SymbolKind::Type, definitions.iter().map(|it| it.head.path.last()).collect())
            }
            Item::Order(chain) => {
                let names = chain.iter().copied().flatten().map(|mention| mention.path.last());
                (SymbolKind::Type, names.filter(|name| name.text != "_").collect())
            }
            Item::Exception(Exception::New(constructor)) => (SymbolKind::Exception, vec![constructor.name]),
            Item::Exception(&Exception::Renamed(name, _)) => (SymbolKind::Exception, vec![name]),
            Item::Eval(_) | Item::Specified(..) | Item::Open(_) | Item::Include(_) => continue,
        };
        names.into_iter().for_each(|name| add(kind, name, Vec::new()));
    }
    symbols
}

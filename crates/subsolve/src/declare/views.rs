//! Views: what a type is when it is seen as a head above it, where supertypes are given with arguments.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{SignatureError, SignatureFault};
use crate::budget::{Budget, Meter};
use crate::check::Comparison;
use crate::graph::Graph;
use crate::head::{Head, Way};
use crate::signature::{Declarations, FieldName, Layer, Pattern, Piece, Signature};
use crate::terms::{Arg, Terms};

/// Inherited arguments can double at each step of a hierarchy, so the table of them has a limit.
const MOST_PIECES: usize = 10_000_000;
/// A view takes as much memory as this many pieces, besides its own.
const PIECES_PER_VIEW: usize = 3;
/// Which view is the lowest may depend on another class's lowest view, and that on a third.
const MOST_ROUNDS: usize = 16;

/// A class, a head above it and, for a record, a field.
type Place = (Head, Head, Option<Box<str>>);

/// The views that a class inherits at one place, where they differ, each with the parent that gives it.
struct Rivals {
    place: Place,
    views: Vec<(Head, Pattern)>,
}

/// Gives the layer its views. `top_down` has its heads, each after those above it.
pub(super) fn complete(
    mut layer: Layer,
    top_down: &[Head],
    supertypes: &[(Head, Pattern)],
    by_label: &[(Head, Head)],
) -> Result<Signature, SignatureError> {
    let mut steps = Steps::default();
    supertypes.iter().for_each(|(low, supertype)| steps.entry(*low).or_default().push(supertype.clone()));
    if !supertypes.is_empty() || layer.declared.earlier.is_some() {
        // A bottom is below `seq(char)` and `seq(int)` alike: it has no argument there, rather than two.
        let mut bottoms = layer.base.around_others[Way::Down as usize].clone();
        bottoms.retain(|low| layer.declared.labels(*low).is_empty() && !steps.contains_key(&*low));
        for &(low, high) in by_label {
            if low != high && !bottoms.contains(&low) {
                steps.entry(low).or_default().push(matched_by_label(&layer.declared, low, high));
            }
        }
    }
    check_not_expansive(&layer, &steps)?;
    let generic: FxHashSet<Head> = supertypes.iter().map(|supertype| supertype.0).collect();
    let mut chosen = FxHashMap::default();
    for round in 1.. {
        let all_rivals = inherit(&mut layer, top_down, &steps, &generic, &chosen)?;
        let signature = Signature { layer: Arc::new(layer), rigids: None };
        let (mut changed, mut unsettled) = (false, None);
        for rivals in all_rivals {
            let Some(view) = lowest(&signature, &rivals) else {
                unsettled.get_or_insert(rivals);
                continue;
            };
            let before = chosen.insert(rivals.place.clone(), view.clone());
            changed |= before.as_ref().unwrap_or(&rivals.views[0].1) != view;
        }
        match unsettled {
            Some(rivals) if !changed || round == MOST_ROUNDS => return Err(two_views(signature.declared(), &rivals)),
            None if !changed => return Ok(signature),
            _ if round == MOST_ROUNDS => break,
            _ => layer = Arc::into_inner(signature.layer).expect("the signature has not been shared"),
        }
    }
    Err(SignatureError::new(
        SignatureFault::TooLarge,
        [],
        "the lowest views depend on one another too deeply".to_owned(),
    ))
}

/// For each head, what it is as each of its parents.
type Steps = IndexMap<Head, Vec<Pattern>, FxBuildHasher>;

/// A family stands without arguments here, and as a hole among the views.
fn matched_by_label(declared: &Declarations, low: Head, high: Head) -> Pattern {
    let own =
        |label| declared.labels(low).iter().position(|other| other == label).map_or(Piece::HOLE, Piece::Parameter);
    Pattern::apply(high, declared.labels(high).iter().map(|label| own(label).into()))
}

/// Fills in the table with the chosen views, or else the first. Gives the places that have several.
fn inherit(
    layer: &mut Layer,
    top_down: &[Head],
    steps: &Steps,
    generic: &FxHashSet<Head>,
    chosen: &FxHashMap<Place, Pattern>,
) -> Result<Vec<Rivals>, SignatureError> {
    let (mut pieces, mut all_rivals) = (0, Vec::new());
    layer.views.clear();
    for (low, steps) in top_down.iter().filter_map(|low| Some((*low, steps.get(low)?))) {
        let parents = steps.iter().filter_map(|step| Some((step.root().head()?, step)));
        if !generic.contains(&low) && parents.clone().all(|(parent, _)| layer.views_of(parent).is_none()) {
            continue;
        }
        // Each with its head, its field if it is a record, and the parent that gives it.
        let mut found: Vec<(Head, Option<Box<str>>, Head, Pattern)> = Vec::new();
        for (parent, step) in parents {
            for (high, view) in through(layer, parent, step) {
                pieces += view.pieces.len() + PIECES_PER_VIEW;
                if pieces > MOST_PIECES {
                    let message = format!("the inherited arguments of `{}` are too large", layer.declared.name(low));
                    return Err(SignatureError::new(SignatureFault::TooLarge, [low, parent], message));
                }
                match view.root() {
                    Piece::Fields(Head::RECORD, names) if !names.is_empty() => {
                        let fields = names.iter().zip(view.arguments());
                        found.extend(
                            fields.map(|(name, ty)| (high, Some(name.name.clone()), parent, record([(name, ty)]))),
                        );
                    }
                    _ => found.push((high, None, parent, view)),
                }
            }
        }
        found.sort_by(|a, b| (a.0, &a.1).cmp(&(b.0, &b.1)));
        let mut views: Vec<(Head, Pattern)> = Vec::new();
        for same_head in found.chunk_by(|a, b| a.0 == b.0) {
            let high = same_head[0].0;
            let mut parts: Vec<&Pattern> = Vec::new();
            for same in same_head.chunk_by(|a, b| a.1 == b.1) {
                let place = (low, high, same[0].1.clone());
                let mut views = same.iter().map(|found| &found.3);
                if views.clone().all(|view| *view == same[0].3) {
                    parts.push(&same[0].3);
                    continue;
                }
                parts.push(views.find(|&view| chosen.get(&place) == Some(view)).unwrap_or(&same[0].3));
                all_rivals.push(Rivals { place, views: same.iter().map(|found| (found.2, found.3.clone())).collect() });
            }
            views.push((high, merged(&parts)));
        }
        layer.views.insert(low, views);
    }
    Ok(all_rivals)
}

/// The views that a head gets from one parent, given what it is as that parent.
fn through(layer: &Layer, parent: Head, step: &Pattern) -> Vec<(Head, Pattern)> {
    let given: Vec<&[Piece]> = step.arguments().collect();
    let has_arguments = |head: &Head| head.is_family() || !layer.declared.labels(*head).is_empty();
    let as_view = |view: Pattern| if view.as_constant().is_some() { Piece::HOLE.into() } else { view };
    let mut views: Vec<(Head, Pattern)> = match layer.views_of(parent) {
        Some(views) => views.iter().map(|(high, view)| (*high, view.substituted(&given))).collect(),
        None => {
            let above = layer.ancestors(parent).filter(|high| *high != parent && has_arguments(high));
            above
                .map(|high| (high, as_view(matched_by_label(&layer.declared, parent, high).substituted(&given))))
                .collect()
        }
    };
    views.extend(has_arguments(&parent).then(|| (parent, as_view(step.clone()))));
    views
}

fn record<'a>(fields: impl IntoIterator<Item = (&'a FieldName, &'a [Piece])>) -> Pattern {
    let (names, types): (Vec<FieldName>, Vec<Pattern>) =
        fields.into_iter().map(|(name, ty)| (name.clone(), Pattern { pieces: ty.iter().cloned().collect() })).unzip();
    Pattern::node(|_| Piece::Fields(Head::RECORD, names.into()), types)
}

/// One view from those of a record's fields. Any other view is alone.
fn merged(parts: &[&Pattern]) -> Pattern {
    if parts.len() == 1 || parts[0].is_hole() {
        return parts[0].clone();
    }
    record(parts.iter().flat_map(|part| {
        let names = if let Piece::Fields(_, names) = part.root() { &names[..] } else { &[] };
        names.iter().zip(part.arguments())
    }))
}

/// The view that is below all the others, whatever the class's own arguments are.
fn lowest<'a>(signature: &Signature, rivals: &'a Rivals) -> Option<&'a Pattern> {
    let (mut terms, meter) = (Terms::default(), Meter::new(&Budget::default()));
    let own: Vec<Arg> =
        signature.label_ids(rivals.place.0).iter().map(|&label| Arg { label, ty: terms.variable() }).collect();
    let views = || rivals.views.iter().map(|(_, view)| view);
    let mut is_below = |low: &Pattern, high: &Pattern| {
        if low.is_hole() || high.is_hole() {
            return low.is_hole();
        }
        let has_holes = low.arguments().zip(high.arguments()).all(|(low, high)| *high != [Piece::HOLE] || low == high);
        let [low, high] = [low, high].map(|view| {
            let args = view.instantiate_args(signature.declared(), &mut terms, &own);
            terms.shared(rivals.place.1, &args)
        });
        has_holes && Comparison::new(signature).holds(&mut terms, low, high, &meter) == Ok(true)
    };
    views().find(|low| views().all(|high| is_below(low, high)))
}

fn two_views(declared: &Declarations, Rivals { place: (low, high, field), views }: &Rivals) -> SignatureError {
    let what =
        field.as_ref().map_or_else(|| format!("`{}`", declared.name(*high)), |field| format!("the field `{field}`"));
    let message =
        format!("`{}` inherits {what} in two different ways, and neither is below the other", declared.name(*low));
    let parent = views.iter().find(|(_, view)| *view != views[0].1).map_or(*high, |view| view.0);
    SignatureError::new(SignatureFault::TwoViews, [*low, parent, *high], message)
}

/// Refuses a label that flows back to itself inside a larger type (Kennedy and Pierce, 2007).
fn check_not_expansive(layer: &Layer, steps: &Steps) -> Result<(), SignatureError> {
    let mut parameters: IndexSet<(Head, usize), FxBuildHasher> = IndexSet::default();
    // The two labels, and the head to blame if the first is wrapped on its way.
    let mut flows: Vec<(u32, u32, Option<Head>)> = Vec::new();
    let supertypes = steps.iter().flat_map(|(&low, steps)| steps.iter().map(move |step| (low, step)));
    let bodies = layer.declared.own_aliases().zip(layer.aliases.iter().map(|alias| &alias.pattern));
    for (owner, pattern) in supertypes.chain(bodies).filter(|(owner, _)| !layer.declared.labels(*owner).is_empty()) {
        pattern.fold(|piece, args: Vec<(Vec<usize>, bool)>| {
            if let Piece::Parameter(at) = piece {
                return (vec![*at], false);
            }
            for (position, (labels, wrapped)) in args.iter().enumerate() {
                for (&label, head) in labels.iter().filter_map(|label| Some((label, piece.head()?))) {
                    let [from, to] = [(owner, label), (head, position)].map(|key| parameters.insert_full(key).0 as u32);
                    flows.push((from, to, pattern.root().head().filter(|_| *wrapped)));
                }
            }
            let mut labels: Vec<usize> = args.into_iter().flat_map(|(labels, _)| labels).collect();
            labels.sort_unstable();
            labels.dedup();
            (labels, true)
        });
    }
    let graph = Graph::new(parameters.len(), flows.iter().map(|&(from, to, _)| (from, to)));
    let component = graph.components().owners(parameters.len());
    for (from, to, wrapped_by) in flows {
        if let Some(high) = wrapped_by.filter(|_| component[from as usize] == component[to as usize]) {
            let ((low, position), declared) = (parameters[from as usize], &layer.declared);
            let (label, name) = (declared.label_name(declared.labels(low)[position]), declared.name(low));
            let message = if low.is_alias() {
                format!("the alias `{name}` reaches itself with ever larger arguments for `{label}`")
            } else {
                format!(
                    "expansive inheritance: the label `{label}` of `{name}` comes back to itself inside a larger type"
                )
            };
            return Err(SignatureError::new(SignatureFault::Expansive, [low, high], message));
        }
    }
    Ok(())
}

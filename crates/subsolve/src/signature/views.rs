//! What arguments a type has when it is seen as a head above it, where supertypes are given with arguments.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::pattern::Piece;
use super::{Component, Head, Order, Pattern, SignatureBuilder, SignatureError, SignatureFault};
use crate::graph::Graph;

/// Inherited arguments can double at each step of a hierarchy, so the table of them has a limit.
const MOST_PIECES: usize = 10_000_000;
/// A view takes as much memory as this many pieces, besides its own.
const PIECES_PER_VIEW: usize = 3;

/// One pattern for each label of the supertype, over the subtype's labels. `None` constrains nothing.
type View = Vec<Option<Pattern>>;

/// The views of all labelled supertypes, for the heads of generic components.
#[derive(Debug, Default)]
pub(crate) struct Views {
    of: FxHashMap<Head, IndexMap<Head, View, FxBuildHasher>>,
}

impl Views {
    /// `low` as a `high`, if `high` has labels and is strictly above `low` in a generic component.
    pub fn get(&self, low: Head, high: Head) -> Option<&[Option<Pattern>]> {
        self.of.get(&low)?.get(&high).map(|view| &view[..])
    }

    /// Every pattern of every view.
    pub fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.of.values().flat_map(|views| views.values().flatten().flatten())
    }

    pub(super) fn new(
        declared: &SignatureBuilder,
        order: &Order,
        components: &[Component],
        edges_by_label: &[(Head, Head)],
    ) -> Result<Views, SignatureError> {
        let mut views = Views::default();
        if declared.supertypes.is_empty() {
            return Ok(views);
        }
        let direct = direct_views(declared, order, components, edges_by_label);
        check_not_expansive(declared, &direct)?;
        // A bottom is below `seq(char)` and `seq(int)` alike: it forgets the argument, rather than having two.
        let bottoms: FxHashSet<Head> = declared.wildcards.iter().flat_map(|rule| rule.below.clone()).collect();
        let mut pieces = 0;
        for low in (0..order.len() as u32).rev().map(|rank| order.head(rank)) {
            let mut all: IndexMap<Head, View, FxBuildHasher> = IndexMap::default();
            for (parent, step) in direct.get(&low).into_iter().flatten() {
                let inherited = views.of.get(parent).into_iter().flatten();
                let inherited = inherited.map(|(&high, view)| (high, compose(declared, *parent, step, view)));
                for (high, view) in (!step.is_empty()).then(|| (*parent, step.clone())).into_iter().chain(inherited) {
                    pieces += view.iter().map(|arg| arg.as_ref().map_or(1, |arg| arg.pieces.len())).sum::<usize>();
                    pieces += PIECES_PER_VIEW;
                    if pieces > MOST_PIECES {
                        let message = format!("the inherited arguments of `{}` are too large", declared.name(low));
                        return Err(SignatureError::new(SignatureFault::TooLarge, [low, *parent], message));
                    }
                    match all.get_mut(&high) {
                        None => _ = all.insert(high, view),
                        Some(known) if *known == view => {}
                        Some(known) if bottoms.contains(&low) => {
                            known.iter_mut().zip(view).filter(|(a, b)| **a != *b).for_each(|(arg, _)| *arg = None);
                        }
                        Some(_) => return Err(two_views(declared, low, *parent, high)),
                    }
                }
            }
            if !all.is_empty() {
                views.of.insert(low, all);
            }
        }
        Ok(views)
    }
}

type DirectViews = IndexMap<Head, Vec<(Head, View)>, FxBuildHasher>;

fn direct_views(
    declared: &SignatureBuilder,
    order: &Order,
    components: &[Component],
    edges_by_label: &[(Head, Head)],
) -> DirectViews {
    let mut direct = DirectViews::default();
    let mut given = FxHashSet::default();
    for (low, supertype) in &declared.supertypes {
        if let Some(Piece::Apply(high, _)) = supertype.pieces.last() {
            given.insert((*low, *high));
            direct.entry(*low).or_default().push((*high, supertype.arguments().into_iter().map(Some).collect()));
        }
    }
    for &(low, high) in edges_by_label {
        if low != high && components[order.component(low) as usize].generic && !given.contains(&(low, high)) {
            let own =
                |label| declared.label_ids(low).contains(label).then(|| Pattern::label(declared.label_name(*label)));
            direct.entry(low).or_default().push((high, declared.label_ids(high).iter().map(own).collect()));
        }
    }
    direct
}

/// Rewrites a view over the labels of `middle` into one over the labels of the head that sees `middle` as `step`.
fn compose(declared: &SignatureBuilder, middle: Head, step: &View, view: &View) -> View {
    let replacement = |name: &str| {
        let position = declared.label_ids(middle).iter().position(|&label| declared.label_name(label) == name)?;
        step[position].as_ref()
    };
    view.iter().map(|arg| arg.as_ref()?.substitute(replacement)).collect()
}

fn two_views(declared: &SignatureBuilder, low: Head, parent: Head, high: Head) -> SignatureError {
    let message = format!(
        "`{}` inherits `{}` in two different ways; a supertype must get the same arguments along every path",
        declared.name(low),
        declared.name(high)
    );
    SignatureError::new(SignatureFault::TwoViews, [low, parent, high], message)
}

/// Refuses a label that flows back to itself inside a larger type (Kennedy and Pierce, 2007).
fn check_not_expansive(declared: &SignatureBuilder, direct: &DirectViews) -> Result<(), SignatureError> {
    let mut parameters: IndexSet<(Head, usize), FxBuildHasher> = IndexSet::default();
    // The two labels, and the supertype to blame if the first is wrapped on its way.
    let mut flows: Vec<(u32, u32, Option<Head>)> = Vec::new();
    for (&low, parents) in direct {
        for (high, view) in parents {
            let mut record = |head: Head, position: usize, (labels, wrapped): &(Vec<usize>, bool)| {
                for &label in labels {
                    let [from, to] = [(low, label), (head, position)].map(|key| parameters.insert_full(key).0 as u32);
                    flows.push((from, to, wrapped.then_some(*high)));
                }
            };
            for (position, arg) in view.iter().enumerate().filter_map(|(at, arg)| Some((at, arg.as_ref()?))) {
                let whole = arg.fold(|piece, args: Vec<(Vec<usize>, bool)>| {
                    if let Piece::Label(name) = piece {
                        let own = declared.label_ids(low).iter().position(|&l| declared.label_name(l) == &**name);
                        return (own.into_iter().collect(), false);
                    }
                    if let Piece::Apply(head, _) = piece {
                        args.iter().enumerate().for_each(|(position, arg)| record(*head, position, arg));
                    }
                    let mut labels: Vec<usize> = args.into_iter().flat_map(|(labels, _)| labels).collect();
                    labels.sort_unstable();
                    labels.dedup();
                    (labels, true)
                });
                record(*high, position, &whole);
            }
        }
    }
    let graph = Graph::new(parameters.len(), flows.iter().map(|&(from, to, _)| (from, to)));
    let component = graph.components().owners(parameters.len());
    for (from, to, wrapped_by) in flows {
        if let Some(high) = wrapped_by.filter(|_| component[from as usize] == component[to as usize]) {
            let (low, position) = parameters[from as usize];
            let message = format!(
                "expansive inheritance: the label `{}` of `{}` comes back to itself inside a larger type",
                declared.label_name(declared.label_ids(low)[position]),
                declared.name(low)
            );
            return Err(SignatureError::new(SignatureFault::Expansive, [low, high], message));
        }
    }
    Ok(())
}

//! Which of the papers' classes an order belongs to, and what keeps it out of a better one.

use super::completion::{Completion, Gap, beyond_all, sole_cover};
use super::ranges::{self, Range};
use super::{Head, Order, Pattern, Piece, Signature, Way};
use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::head::Label;

/// A completion can be exponential, so counting it stops after this many steps, once it is known not to be empty.
const COUNTING_STEPS: u64 = 40_000_000;
/// How many of the missing types are described.
const DESCRIBED_GAPS: usize = 32;

/// The classes of orders, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum OrderKind {
    /// A structural union of lattices (Tiuryn, 1992), or one lattice whose top and bottom have no arguments.
    Lattices,
    /// Types with a common bound have a best one, and extrema have no arguments (Coquery and Fages, 2003).
    QuasiLattice,
    /// Related constructors have the same labels (Tiuryn, 1992; Tiuryn and Wand, 1993).
    StructuralPoset,
    /// The class that the papers leave open.
    Other,
}

/// One reason why an order is not of a better kind.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Obstacle {
    /// The kind that it rules out.
    pub rules_out: OrderKind,
    /// The constructors involved.
    pub heads: Vec<Head>,
    /// The reason, in words.
    pub message: String,
}

/// What [`Signature::classify`] finds. Built-in constructors that no declaration orders are left aside.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Classification {
    /// The best class that the order is in.
    pub kind: OrderKind,
    /// Whether related constructors have the same labels.
    pub structural: bool,
    /// One reason for each better kind, the next better one first.
    pub obstacles: Vec<Obstacle>,
    /// The first of the places where a type is missing between others.
    pub gaps: Vec<Gap>,
    /// How many such places were found.
    pub gap_count: usize,
    /// Whether those are all.
    pub all_gaps_counted: bool,
    /// Each set of maximal heads that needs a type above it, for the order to be a lattice or a union of them.
    pub missing_tops: Vec<Vec<Head>>,
    /// Each set of minimal heads that needs a type below it.
    pub missing_bottoms: Vec<Vec<Head>>,
}

impl Signature {
    /// Says what kind of order this is. Solving never needs it: the engines follow from each problem.
    pub fn classify(&self, budget: &Budget) -> Result<Classification, Unknown> {
        let (order, meter) = (self.order(), &Meter::new(budget));
        let lone_built_in = |&(start, end): &Range| start + 1 == end && order.head(start) <= Head::TUPLE;
        let components: Vec<Range> = order.components().iter().copied().filter(|range| !lone_built_in(range)).collect();
        let mut completion = Completion::default();
        let mut all_gaps_counted = meter.within(COUNTING_STEPS, |meter| completion.search(order, meter))?.is_some();
        if !all_gaps_counted && completion.missing.is_empty() {
            completion.search(order, meter)?;
            all_gaps_counted = true;
        }
        let gaps: Vec<Gap> = completion.missing.iter().take(DESCRIBED_GAPS).map(|set| Gap::under(order, set)).collect();
        let inspector = Inspector { signature: self, order, all: ranges::normalised(components.clone()), meter };

        let unlike = inspector.unlike_labels();
        let groups = if unlike.is_none() {
            components.iter().map(|&range| vec![range]).collect()
        } else {
            vec![inspector.all.clone()]
        };
        let [missing_tops, missing_bottoms] = [Way::Up, Way::Down].map(|way| {
            let lacks_one =
                |ends: &Vec<Head>| ends.len() > 1 || (unlike.is_some() && inspector.has_arguments(ends[0], way));
            groups.iter().map(|group| sorted(order.extremes(group, way))).filter(lacks_one).collect::<Vec<_>>()
        });
        let no_join = gaps.first().map(|gap| inspector.no_join(gap));
        let not_quasi = no_join.clone().map_or_else(|| inspector.incoherent_labels(), |reason| Ok(Some(reason)))?;
        let not_lattices = if unlike.is_some() { not_quasi.clone() } else { no_join }
            .or_else(|| inspector.no_bound(&missing_tops, "supertype"))
            .or_else(|| inspector.no_bound(&missing_bottoms, "subtype"));

        let structural = unlike.is_none();
        let tests = [
            (OrderKind::Lattices, not_lattices),
            (OrderKind::QuasiLattice, not_quasi),
            (OrderKind::StructuralPoset, unlike),
        ];
        let kind = tests.iter().find(|(_, reason)| reason.is_none()).map_or(OrderKind::Other, |(kind, _)| *kind);
        let failed = tests.into_iter().rev().filter(|(better, _)| *better < kind);
        let obstacle = |(rules_out, reason): (OrderKind, Option<Reason>)| {
            reason.map(|(heads, message)| Obstacle { rules_out, heads, message })
        };
        let obstacles = failed.filter_map(obstacle).collect();
        let gap_count = completion.missing.len();
        Ok(Classification {
            kind,
            structural,
            obstacles,
            gaps,
            gap_count,
            all_gaps_counted,
            missing_tops,
            missing_bottoms,
        })
    }

    /// Whether the component of each of these heads is a lattice.
    pub(crate) fn has_lattices_at(&self, heads: impl Iterator<Item = Head>, meter: &Meter) -> Metered<bool> {
        let (order, mut completion) = (self.order(), Completion::default());
        let used: rustc_hash::FxHashSet<u32> = heads.map(|head| order.component(head)).collect();
        completion.search(order, meter)?;
        let is_bounded = |&at: &u32| {
            [Way::Up, Way::Down].iter().all(|&way| order.extremes(&[order.components()[at as usize]], way).len() == 1)
        };
        Ok(used.iter().all(is_bounded)
            && completion.missing.iter().all(|set| !used.contains(&order.component(order.head(set[0].0)))))
    }
}

fn sorted(mut heads: Vec<Head>) -> Vec<Head> {
    heads.sort_unstable();
    heads
}

type Reason = (Vec<Head>, String);

struct Inspector<'a> {
    signature: &'a Signature,
    order: &'a Order,
    /// The ranks of the heads that count.
    all: Vec<Range>,
    meter: &'a Meter,
}

impl Inspector<'_> {
    fn name(&self, head: Head) -> String {
        format!("`{}`", self.signature.name(head))
    }

    fn heads(&self) -> impl Iterator<Item = Head> {
        self.order.heads(&self.all)
    }

    /// Whether the farthest type with this head, in the given direction, has arguments. `{}` and `[]` have none.
    fn has_arguments(&self, head: Head, way: Way) -> bool {
        !self.signature.is_constant(head)
            && !matches!((head, way), (Head::RECORD, Way::Up) | (Head::VARIANT, Way::Down))
    }

    fn no_join(&self, gap: &Gap) -> Reason {
        // Two heads of the greatest below a gap cannot have a join: it would be below the gap too, and greater.
        let [a, b, c, d] = [gap.below[0], gap.below[1], gap.above[0], gap.above[1]];
        let [a_name, b_name, c_name, d_name] = [a, b, c, d].map(|head| self.name(head));
        let message = format!(
            "{a_name} and {b_name} have no join: {c_name} and {d_name} are both above them, and no least type is"
        );
        (vec![a, b, c, d], message)
    }

    fn no_bound(&self, missing: &[Vec<Head>], what: &str) -> Option<Reason> {
        let ends = missing.iter().find(|ends| ends.len() > 1)?;
        Some((ends[..2].to_vec(), format!("{} and {} have no common {what}", self.name(ends[0]), self.name(ends[1]))))
    }

    fn unlike_labels(&self) -> Option<Reason> {
        let edges = self.heads().flat_map(|low| self.order.neighbours(low, Way::Up).map(move |high| (low, high)));
        edges.filter(|&(low, _)| !self.signature.component(low).structural).find_map(|(low, high)| {
            let [below, above] = [low, high].map(|head| self.signature.label_ids(head));
            let is_own =
                |(arg, label): (&[Piece], &Label)| matches!(*arg, [Piece::Parameter(at)] if below[at] == *label);
            let passed_on = |view: &Pattern| view.arguments().zip(above).all(is_own);
            let alike = !low.is_family()
                && !high.is_family()
                && below.len() == above.len()
                && below.iter().all(|l| above.contains(l));
            let message =
                format!("{} is below {}, and their arguments are not the same", self.name(low), self.name(high));
            (!alike || !self.signature.layer.view(low, high).is_none_or(passed_on))
                .then_some((vec![low, high], message))
        })
    }

    /// Checks what Coquery and Fages ask of the labels: Definition 2, and the first condition of Theorem 4.
    fn incoherent_labels(&self) -> Metered<Option<Reason>> {
        for head in self.heads().filter(|&head| !self.signature.is_constant(head)) {
            if self.signature.component(head).generic {
                return Ok(Some((
                    vec![head],
                    format!("{} is linked to a supertype that is given with arguments", self.name(head)),
                )));
            }
            for way in [Way::Up, Way::Down].into_iter().filter(|&way| self.has_arguments(head, way)) {
                if self.is_like_its_cover(head, way) {
                    continue;
                }
                self.meter.tick(ranges::size(self.order.beyond(head, way)))?;
                if self.order.neighbours(head, way).len() == 0 {
                    let side = if way == Way::Up { "above" } else { "below" };
                    return Ok(Some((
                        vec![head],
                        format!("{} has arguments, and no type is {side} it", self.name(head)),
                    )));
                }
                if let Some(reason) = self.label_from_nowhere(head, way) {
                    return Ok(Some(reason));
                }
            }
            if !self.is_like_its_cover(head, Way::Up)
                && let Some(reason) = self.no_common_labels_between(head)?
            {
                return Ok(Some(reason));
            }
        }
        Ok(None)
    }

    /// Whether all that lies beyond the head lies beyond one with the same labels. What holds of that then holds of it.
    fn is_like_its_cover(&self, head: Head, way: Way) -> bool {
        let labels = |head: Head| (!head.is_family()).then(|| self.signature.label_ids(head));
        labels(head).is_some() && sole_cover(self.order, head, way).is_some_and(|cover| labels(cover) == labels(head))
    }

    /// Whether the head is the meet (looking up) or the join (looking down) of heads that lack one of its labels.
    fn label_from_nowhere(&self, head: Head, way: Way) -> Option<Reason> {
        let own = self.signature.label_ids(head).iter().copied().map(Some).chain(head.is_family().then_some(None));
        own.into_iter().find_map(|label: Option<Label>| {
            let lacks = |other: Head| {
                other != head && label.is_none_or(|label| !self.signature.label_ids(other).contains(&label))
            };
            let reach = self.order.beyond(head, way);
            let beyond: Vec<Head> = self.order.heads(reach).filter(|&other| lacks(other)).collect();
            let is_nearest = |&other: &Head| {
                // A top or a bottom is the neighbour of every head, so the shorter list is searched.
                let mut neighbours = self.order.neighbours(other, way.opposite());
                if neighbours.len() <= beyond.len() {
                    return !neighbours.any(|near| ranges::contains(reach, self.order.rank(near)) && lacks(near));
                }
                let nearer = self.order.beyond(other, way.opposite());
                !beyond.iter().any(|&near| near != other && ranges::contains(nearer, self.order.rank(near)))
            };
            let nearest: Vec<Head> = beyond.iter().copied().filter(is_nearest).collect();
            let common = beyond_all(self.order, &nearest, way.opposite());
            (nearest.len() > 1 && *common == *self.order.beyond(head, way.opposite())).then(|| {
                let role = if way == Way::Up { "meet" } else { "join" };
                let names: Vec<String> = nearest.iter().map(|&other| self.name(other)).collect();
                let message = format!(
                    "{} is the {role} of {}, and has an argument that they lack",
                    self.name(head),
                    names.join(" and ")
                );
                ([&[head], &nearest[..]].concat(), message)
            })
        })
    }

    fn no_common_labels_between(&self, low: Head) -> Metered<Option<Reason>> {
        let labels = |head| self.signature.label_ids(head);
        let above = self.order.heads(self.order.beyond(low, Way::Up));
        for high in
            above.filter(|&high| high != low && self.has_arguments(low, Way::Up) && self.has_arguments(high, Way::Down))
        {
            let between = ranges::intersection(self.order.beyond(low, Way::Up), self.order.beyond(high, Way::Down));
            let common = labels(low).iter().filter(|label| labels(high).contains(label)).count();
            // Whatever lies between has the common labels, so counting them is enough.
            let fits = |head: Head| {
                head != Head::TUPLE
                    && labels(head).len() == common
                    && (!head.is_family() || (head != low && head != high))
            };
            let position = self.order.heads(&between).position(fits);
            self.meter.tick(1 + position.unwrap_or(0))?;
            if position.is_none() {
                let message = format!(
                    "no type between {} and {} has just the labels that they share",
                    self.name(low),
                    self.name(high)
                );
                return Ok(Some((vec![low, high], message)));
            }
        }
        Ok(None)
    }
}

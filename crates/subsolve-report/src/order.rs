//! What kind of order a file declares, as text, JSON and a Hasse diagram.

use std::fmt::Write;

use rustc_hash::FxHashSet;
use serde_json::json;
use subsolve::{Budget, Classification, Head, OrderKind, Signature, Unknown, quoted};

use crate::dot::string;
use crate::text::printable;

/// With more missing types than this, only the first few are shown, and as examples.
const MOST_DECLARED: usize = 12;
const EXAMPLES: usize = 3;
/// How many heads an example names on each side.
const NAMED_IN_AN_EXAMPLE: usize = 3;

/// The classification of a signature, ready to be written in any form.
pub struct OrderReport<'a> {
    signature: &'a Signature,
    found: Classification,
}

/// A type that the order lacks.
struct Missing<'a> {
    name: String,
    below: &'a [Head],
    above: &'a [Head],
}

impl<'a> OrderReport<'a> {
    /// Classifies the signature.
    pub fn new(signature: &'a Signature, budget: &Budget) -> Result<OrderReport<'a>, Unknown> {
        Ok(OrderReport { signature, found: signature.classify(budget)? })
    }

    /// The kind, why it is no better one, its cost, and the types that would make it a lattice.
    pub fn text(&self) -> String {
        let mut out = format!("kind: {}\n", kind_name(self.found.kind));
        let count = self.declared().count();
        let shape = if self.found.structural { "structural" } else { "not structural" };
        _ = writeln!(out, "size: {count} constructor{}, {shape}", if count == 1 { "" } else { "s" });
        // One reason often rules out two kinds, and is given once.
        for obstacle in self.found.obstacles.chunk_by(|a, b| a.message == b.message).map(|same| &same[0]) {
            let article = if obstacle.rules_out == OrderKind::Lattices { "" } else { "a " };
            _ = writeln!(out, "not {article}{}: {}", kind_name(obstacle.rules_out), printable(&obstacle.message));
        }
        _ = writeln!(out, "cost: {}", self.cost());
        let (missing, total) = (self.missing(), self.missing_count());
        if total > MOST_DECLARED || !self.found.all_gaps_counted {
            let bound = if self.found.all_gaps_counted { "" } else { "at least " };
            _ = writeln!(out, "a lattice would need {bound}{total} more types, such as:");
            missing
                .iter()
                .take(EXAMPLES)
                .for_each(|gap| _ = writeln!(out, "  {}", self.declaration(gap, NAMED_IN_AN_EXAMPLE)));
        } else if total > 0 {
            _ = writeln!(
                out,
                "these types would make its constructors {}:",
                if self.found.structural { "lattices" } else { "a lattice" }
            );
            self.completion(&missing).iter().for_each(|line| _ = writeln!(out, "  {line}"));
        }
        if let Some(note) = self.built_in_note() {
            _ = writeln!(out, "note: {note}");
        }
        out
    }

    /// One JSON object, and a line break.
    pub fn json(&self) -> String {
        let names = |heads: &[Head]| heads.iter().map(|&head| self.signature.name(head)).collect::<Vec<_>>();
        let obstacles = self.found.obstacles.iter().map(|obstacle| {
            json!({"rules_out": kind_name(obstacle.rules_out), "types": names(&obstacle.heads), "message": obstacle.message})
        });
        let missing =
            self.missing().into_iter().map(|gap| json!({"below": names(gap.below), "above": names(gap.above)}));
        let object = json!({
            "kind": kind_name(self.found.kind),
            "constructors": self.declared().count(),
            "structural": self.found.structural,
            "obstacles": obstacles.collect::<Vec<_>>(),
            "cost": self.cost(),
            "missing": missing.collect::<Vec<_>>(),
            "missing_count": self.missing_count(),
            "all_counted": self.found.all_gaps_counted,
        });
        format!("{object}\n")
    }

    /// The Hasse diagram, with the types that keep the order from a better kind in red.
    pub fn dot(&self) -> String {
        let offending: FxHashSet<Head> =
            self.found.obstacles.iter().flat_map(|obstacle| obstacle.heads.iter().copied()).collect();
        let mut out = format!(
            "digraph {{\n  label={};\n  rankdir=BT;\n  edge [arrowhead=none];\n",
            string(kind_name(self.found.kind))
        );
        for head in self.declared() {
            let mark = if offending.contains(&head) { ", color=red, fontcolor=red, penwidth=2" } else { "" };
            let text = format!("{}{}", self.signature.name(head), self.labels(self.signature.labels(head)));
            _ = writeln!(out, "  k{} [label={}{mark}];", head.index(), string(&text));
            for parent in self.covers(head) {
                _ = writeln!(out, "  k{} -> k{};", head.index(), parent.index());
            }
        }
        out + "}\n"
    }

    /// The parents that are above no other parent.
    fn covers(&self, head: Head) -> Vec<Head> {
        let parents: Vec<Head> = self.signature.parents(head).collect();
        let mut implied: FxHashSet<Head> = FxHashSet::default();
        let mut todo = if parents.len() > 1 { parents.clone() } else { Vec::new() };
        if parents.len() <= MOST_DECLARED {
            implied.extend(
                parents
                    .iter()
                    .filter(|&&high| todo.iter().any(|&low| low != high && self.signature.is_below(low, high))),
            );
            todo.clear();
        }
        while let Some(next) = todo.pop() {
            todo.extend(self.signature.parents(next).filter(|&high| implied.insert(high)));
        }
        parents.into_iter().filter(|parent| !implied.contains(parent)).collect()
    }

    fn is_ordered(&self, head: Head) -> bool {
        self.signature.parents(head).chain(self.signature.children(head)).next().is_some()
    }

    fn declared(&self) -> impl Iterator<Item = Head> {
        self.signature.heads().filter(|&head| head > Head::TUPLE || self.is_ordered(head))
    }

    fn cost(&self) -> &'static str {
        match self.found.kind {
            OrderKind::Lattices => {
                "satisfiability is polynomial; every answer is exact, and usual input takes near-linear time"
            }
            OrderKind::QuasiLattice => {
                "satisfiability is NP-complete at worst; every answer is exact, and usual input takes near-linear time"
            }
            OrderKind::StructuralPoset => {
                "satisfiability is NP-complete at worst without arguments, and PSPACE-hard with them; every answer is \
                 exact, and usual input takes near-linear time"
            }
            _ => {
                "no decision procedure is known; an answer is never wrong but may be unknown, and usual input takes near-linear time"
            }
        }
    }

    /// Unordered built-in constructors are extrema with arguments, which only a structural order can afford.
    fn built_in_note(&self) -> Option<String> {
        let harmless = |head| self.found.structural && matches!(head, Head::FUNCTION | Head::TUPLE);
        let loose = self.signature.heads().take(4).filter(|&head| !self.is_ordered(head) && !harmless(head));
        let names: Vec<String> = loose.map(|head| format!("`{}`", self.signature.name(head))).collect();
        (self.found.kind != OrderKind::Other && !names.is_empty()).then(|| {
            format!(
                "a problem that uses {} is of the kind `other`, since no declaration orders that",
                names.join(" or ")
            )
        })
    }

    fn missing_count(&self) -> usize {
        self.found.gap_count + self.found.missing_tops.len() + self.found.missing_bottoms.len()
    }

    fn missing(&self) -> Vec<Missing<'_>> {
        let gaps = self.found.gaps.iter().map(|gap| ("join", &gap.below[..], &gap.above[..]));
        let tops = self.found.missing_tops.iter().map(|below| ("top", &below[..], &[][..]));
        let bottoms = self.found.missing_bottoms.iter().map(|above| ("bottom", &[][..], &above[..]));
        let mut taken = FxHashSet::default();
        let name = |(stem, below, above)| {
            let mut names = (1..).map(|number| format!("{stem}{number}"));
            let name = names
                .find(|name| self.signature.find(name).is_none() && taken.insert(name.clone()))
                .unwrap_or_default();
            Missing { name, below, above }
        };
        gaps.chain(tops.take(MOST_DECLARED)).chain(bottoms.take(MOST_DECLARED)).map(name).collect()
    }

    /// The declarations of all missing types, with the order among them.
    fn completion(&self, missing: &[Missing]) -> Vec<String> {
        let mut lines: Vec<String> = missing.iter().map(|gap| self.declaration(gap, usize::MAX)).collect();
        let gaps = &missing[..self.found.gaps.len()];
        let is_below = |low: &Missing, high: &Missing| {
            low.name != high.name
                && low.below.iter().all(|&a| high.above.iter().all(|&b| self.signature.is_below(a, b)))
        };
        for low in gaps {
            let above = gaps.iter().filter(|high| is_below(low, high));
            lines.extend(above.map(|high| format!("type {} <: {}", low.name, high.name)));
        }
        lines
    }

    fn declaration(&self, missing: &Missing, most: usize) -> String {
        let list = |heads: &[Head]| {
            let names = heads.iter().take(most).map(|&head| quoted(self.signature.name(head)));
            names.chain((heads.len() > most).then(|| "...".into())).collect::<Vec<_>>().join(", ")
        };
        // What lies between two constructors must have the labels that they share.
        let on_side =
            |side: &[Head], label| side.iter().any(|&head| self.signature.labels(head).any(|own| own == label));
        let mut labels: Vec<_> =
            missing.below.iter().chain(missing.above).flat_map(|&head| self.signature.labels(head)).collect();
        let mut seen = FxHashSet::default();
        labels.retain(|&label| {
            seen.insert(label)
                && (self.found.structural || (on_side(missing.below, label) && on_side(missing.above, label)))
        });
        let groups =
            [list(missing.below), format!("{}{}", missing.name, self.labels(labels.into_iter())), list(missing.above)];
        format!("type {}", groups.into_iter().filter(|group| !group.is_empty()).collect::<Vec<_>>().join(" <: "))
    }

    fn labels<'l>(&self, labels: impl Iterator<Item = (&'l str, subsolve::Variance)>) -> String {
        let labels: Vec<String> =
            labels.map(|(name, variance)| format!("{}{}", variance.sign(), quoted(name))).collect();
        if labels.is_empty() { String::new() } else { format!("({})", labels.join(", ")) }
    }
}

fn kind_name(kind: OrderKind) -> &'static str {
    match kind {
        OrderKind::Lattices => "lattices",
        OrderKind::QuasiLattice => "quasi-lattice",
        OrderKind::StructuralPoset => "structural poset",
        _ => "other",
    }
}

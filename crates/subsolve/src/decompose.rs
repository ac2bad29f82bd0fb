//! The one place where the engines take `term <: term` apart.

use smallvec::{SmallVec, smallvec};

use crate::handle::Id;
use crate::head::{Head, Label, Variance, Way};
use crate::signature::Signature;
use crate::terms::{Arg, Args, Terms, field_among};

/// How far [`may_hold`] looks through members and bounds.
const DEEPEST_LOOK: usize = 6;

/// Why one term is not below another, whatever their arguments are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Misfit {
    Heads,
    /// The upper record has this field, and the lower lacks it.
    Field(Label),
    /// The lower record's field may be missing, and the upper's may not; or the field is mutable and they differ in that.
    Optional(Label),
    /// The upper record's field is mutable, and the lower's is not.
    Immutable(Label),
    /// The upper record is exact, and the lower is not, or has this field too.
    Inexact(Option<Label>),
    /// The lower variant has this tag, and the upper lacks it.
    Tag(Label),
    /// Tuples of different lengths.
    Length,
}

impl Misfit {
    /// The field or tag that is to blame.
    pub fn label(self) -> Option<Label> {
        match self {
            Misfit::Field(label) | Misfit::Optional(label) | Misfit::Immutable(label) | Misfit::Tag(label) => {
                Some(label)
            }
            Misfit::Inexact(label) => label,
            Misfit::Heads | Misfit::Length => None,
        }
    }
}

/// An inequality that another one comes down to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Flow {
    pub low: Id,
    pub high: Id,
    /// The upper term's label, if these are arguments rather than members or bounds.
    pub label: Option<Label>,
    /// `low` is the upper term's argument.
    pub backwards: bool,
    /// The opposite flow is asked for too.
    pub is_equation: bool,
}

/// Which of its flows an inequality needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Needs {
    All,
    /// One of two or more, by Whitman's condition.
    Any,
}

/// Replaces the contents of `flows` by what `low <: high` comes down to. There are none if a side is a variable.
#[inline]
pub(crate) fn decompose(
    signature: &Signature,
    terms: &mut Terms,
    pair: (Id, Id),
    flows: &mut Vec<Flow>,
) -> Result<Needs, Misfit> {
    flows.clear();
    let (Some(low), Some(high)) = (terms.head(pair.0), terms.head(pair.1)) else { return Ok(Needs::All) };
    match (low.in_order(), high.in_order()) {
        (Some(own), Some(wanted)) if !signature.layer.is_below(own, wanted) => Err(Misfit::Heads),
        (Some(own), Some(wanted)) => constructors(signature, terms, pair, (own, wanted), flows).map(|()| Needs::All),
        _ => operators(signature, terms, pair, (low, high), flows),
    }
}

#[inline]
fn constructors(
    signature: &Signature,
    terms: &mut Terms,
    (low, high): (Id, Id),
    (own, wanted): (Head, Head),
    flows: &mut Vec<Flow>,
) -> Result<(), Misfit> {
    if high.constant().is_some() {
        return Ok(());
    }
    let is_wildcard = |arg: &Arg| arg.label.is_invariant() && terms.head(arg.ty).is_some_and(Head::is_wildcard);
    let seen: Args;
    let has_wildcards = !own.is_family() && terms.args(low).iter().any(is_wildcard);
    let lows = if own == wanted && low.slot().is_some() && !has_wildcards {
        terms.args(low)
    } else {
        let captured = terms.captured_args(low, high);
        let view = if own == wanted && low.slot().is_some() {
            Some(captured)
        } else {
            signature.args_as(terms, (own, &captured), wanted)
        };
        let Some(view) = view else { return Ok(()) };
        seen = view;
        &seen
    };
    let highs = terms.args(high);
    match wanted {
        Head::RECORD => records(terms, (low, high), lows, flows),
        Head::VARIANT => lows.iter().try_for_each(|below| {
            let above = field_among(highs, below.label).ok_or(Misfit::Tag(below.label))?;
            relate(flows, below.ty, above, Variance::Co);
            Ok(())
        }),
        _ if lows.len() != highs.len() => Err(Misfit::Length),
        _ => {
            for (below, &above) in lows.iter().zip(highs) {
                let bound = || Arg { ty: terms.args(above.ty)[0].ty, ..above };
                match above.label.variance() {
                    Variance::Invariant if terms.head(above.ty) == Some(Head::EXTENDS) => {
                        relate(flows, below.ty, bound(), Variance::Co)
                    }
                    Variance::Invariant if terms.head(above.ty) == Some(Head::SUPER) => {
                        relate(flows, below.ty, bound(), Variance::Contra)
                    }
                    Variance::Invariant if terms.head(above.ty) == Some(Head::ANY) => {}
                    variance => relate(flows, below.ty, above, variance),
                }
            }
            Ok(())
        }
    }
}

fn records(terms: &Terms, (low, high): (Id, Id), lows: &[Arg], flows: &mut Vec<Flow>) -> Result<(), Misfit> {
    let (is_exact, highs) = (terms.head(low) == Some(Head::EXACT_RECORD), terms.args(high));
    for &above in highs {
        let label = above.label;
        match field_among(lows, label) {
            None if is_exact && label.is_optional() && !label.is_mutable() => {}
            None => return Err(Misfit::Field(label)),
            Some(below) if label.is_mutable() && !below.label.is_mutable() => return Err(Misfit::Immutable(label)),
            Some(below)
                if below.label.is_optional() != label.is_optional() && (label.is_mutable() || !label.is_optional()) =>
            {
                return Err(Misfit::Optional(label));
            }
            Some(below) => relate(flows, below.ty, above, label.variance()),
        }
    }
    if terms.head(high) != Some(Head::EXACT_RECORD) {
        return Ok(());
    }
    let extra = lows.iter().map(|below| below.label).find(|&label| field_among(highs, label).is_none());
    if is_exact && extra.is_none() { Ok(()) } else { Err(Misfit::Inexact(extra)) }
}

#[inline(always)]
fn relate(flows: &mut Vec<Flow>, below: Id, Arg { label, ty: above }: Arg, variance: Variance) {
    if below == above || below == Id::HOLE {
        return;
    }
    let (label, is_equation) = (Some(label), variance == Variance::Invariant);
    if variance != Variance::Contra {
        flows.push(Flow { low: below, high: above, label, backwards: false, is_equation });
    }
    if variance != Variance::Co {
        flows.push(Flow { low: above, high: below, label, backwards: true, is_equation });
    }
}

/// The rules for aliases, unions, intersections, rigid variables and captures.
fn operators(
    signature: &Signature,
    terms: &mut Terms,
    (low, high): (Id, Id),
    (low_head, high_head): (Head, Head),
    flows: &mut Vec<Flow>,
) -> Result<Needs, Misfit> {
    let flow = |(low, high)| Flow { low, high, label: None, backwards: false, is_equation: false };
    if is_evident(signature, terms, low, high) {
        return Ok(Needs::All);
    } else if low_head.is_alias() || high_head.is_alias() {
        flows.push(flow((signature.unfolded(terms, low), signature.unfolded(terms, high))));
    } else if low_head == Head::UNION {
        flows.extend(terms.members(low).into_iter().map(|member| flow((member, high))));
    } else if high_head == Head::INTERSECTION {
        flows.extend(terms.members(high).into_iter().map(|member| flow((low, member))));
    } else {
        for (low, high) in ways(signature, terms, low, high) {
            if is_evident(signature, terms, low, high) {
                flows.clear();
                return Ok(Needs::All);
            }
            flows.extend(may_hold(signature, terms, low, high).then(|| flow((low, high))));
        }
        return [Err(Misfit::Heads), Ok(Needs::All), Ok(Needs::Any)][flows.len().min(2)];
    }
    Ok(Needs::All)
}

/// The cases of Whitman's condition, for a lower side that is no union and an upper one that is no intersection.
pub(crate) fn ways(signature: &Signature, terms: &mut Terms, low: Id, high: Id) -> SmallVec<[(Id, Id); 4]> {
    let mut ways = SmallVec::new();
    for (near, far, way) in [(low, high, Way::Up), (high, low, Way::Down)] {
        let (own, other) = way.ordered(Head::INTERSECTION, Head::UNION);
        let mut parts = match terms.head(near) {
            Some(head) if head == own => flattened(signature, terms, near, own),
            _ => bounds(signature, terms, near, way),
        };
        if terms.head(near) != Some(own) && terms.head(far) == Some(other) {
            // A constructor is beyond some member or none, and the members have ways of their own.
            parts.retain(|&mut bound| terms.head(bound).is_none_or(|head| head.in_order().is_none()));
        }
        ways.extend(parts.into_iter().map(|part| way.ordered(part, far)));
    }
    ways
}

/// The bounds in one direction of a rigid variable or a capture. Other types have none.
pub(crate) fn bounds(signature: &Signature, terms: &mut Terms, ty: Id, way: Way) -> SmallVec<[Id; 4]> {
    match terms.head(ty) {
        Some(Head::CAPTURE) => {
            let bound = terms.bound_of_capture(ty, if way == Way::Up { Head::EXTENDS } else { Head::SUPER });
            bound.or(signature.extreme(way).map(Id::from)).into_iter().collect()
        }
        Some(head) if head.is_rigid() => signature.bounds_of_rigid(terms, head, way),
        _ => SmallVec::new(),
    }
}

/// The members of a type under one operator, through aliases and nested uses of it, in the order as written.
pub(crate) fn flattened(signature: &Signature, terms: &mut Terms, ty: Id, operator: Head) -> SmallVec<[Id; 4]> {
    let (mut found, mut todo): (_, SmallVec<[Id; 4]>) = (SmallVec::new(), smallvec![ty]);
    let mut opened = rustc_hash::FxHashSet::default();
    while let Some(written) = todo.pop() {
        let body = signature.unfolded(terms, written);
        if terms.head(body) != Some(operator) {
            found.push(body);
        } else if written == ty || opened.insert(body) {
            todo.extend(terms.members(body).into_iter().rev());
        }
    }
    found
}

/// Whether the inequality holds on its face, whatever its variables are.
#[inline]
pub(crate) fn is_evident(signature: &Signature, terms: &Terms, low: Id, high: Id) -> bool {
    let (below, above) = (terms.head(low), terms.head(high));
    if let (Some(own), Some(wanted)) = (below.and_then(Head::in_order), high.constant().and_then(Head::in_order)) {
        return signature.layer.is_below(own, wanted);
    }
    let is_extreme = |head: Option<Head>, way| head.is_some() && head == signature.extreme(way);
    low == high
        || is_extreme(below, Way::Down)
        || is_extreme(above, Way::Up)
        || (below == above && below.is_some_and(Head::is_rigid))
        || (above == Some(Head::UNION) && terms.has_member(high, low))
        || (below == Some(Head::INTERSECTION) && terms.has_member(low, high))
}

/// False only if the heads alone rule the inequality out.
pub(crate) fn may_hold(signature: &Signature, terms: &mut Terms, low: Id, high: Id) -> bool {
    may_hold_within(signature, terms, (low, high), DEEPEST_LOOK)
}

fn may_hold_within(signature: &Signature, terms: &mut Terms, (low, high): (Id, Id), depth: usize) -> bool {
    let (low, high) = (signature.unfolded(terms, low), signature.unfolded(terms, high));
    let (Some(below), Some(above)) = (terms.head(low), terms.head(high)) else { return true };
    if let (Some(own), Some(wanted)) = (below.in_order(), above.in_order()) {
        return signature.layer.is_below(own, wanted);
    }
    if depth == 0 || is_evident(signature, terms, low, high) {
        return true;
    } else if below == Head::UNION {
        return terms.members(low).into_iter().all(|low| may_hold_within(signature, terms, (low, high), depth - 1));
    } else if above == Head::INTERSECTION {
        return terms.members(high).into_iter().all(|high| may_hold_within(signature, terms, (low, high), depth - 1));
    }
    ways(signature, terms, low, high).into_iter().any(|way| may_hold_within(signature, terms, way, depth - 1))
}

/// The argument that `term` has at a label of `head`, which is its own head or one above it.
pub(crate) fn argument_as(signature: &Signature, terms: &mut Terms, term: Id, head: Head, label: Label) -> Option<Id> {
    let own = terms.head(term)?.in_order()?;
    if own == head || signature.layer.view(own, head).is_none() {
        return terms.arg(term, label);
    }
    let given = Args::from_slice(terms.args(term));
    let view = signature.args_as(terms, (own, &given), head)?;
    view.iter().find(|arg| arg.label.plain() == label.plain()).map(|arg| arg.ty).filter(|&ty| ty != Id::HOLE)
}

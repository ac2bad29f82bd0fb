//! The one place where the engines take `term <: term` apart.

use crate::signature::{Head, Signature, Variance};
use crate::terms::{Arg, Label, Terms, Type};

/// Why one term is not below another, whatever their arguments are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mismatch {
    Heads,
    /// The upper record has this field, and the lower lacks it.
    Field(Label),
    /// The lower variant has this tag, and the upper lacks it.
    Tag(Label),
    /// Tuples of different lengths.
    Length,
}

/// An inequality between two arguments.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Flow {
    pub low: Type,
    pub high: Type,
    /// The upper term's label.
    pub label: Label,
    /// `low` is the upper term's argument.
    pub backwards: bool,
}

/// Replaces the contents of `flows` by what `low <: high` asks of the arguments. Neither is a variable.
#[inline]
pub(crate) fn decompose(
    signature: &Signature,
    terms: &mut Terms,
    (low, high): (Type, Type),
    flows: &mut Vec<Flow>,
) -> Result<(), Mismatch> {
    flows.clear();
    let (Some(low_head), Some(high_head)) = (terms.head(low), terms.head(high)) else { return Ok(()) };
    if !signature.order().is_below(low_head, high_head) {
        return Err(Mismatch::Heads);
    }
    let (lows, highs) = (terms.args(low), terms.args(high));
    match (low_head, high_head) {
        (Head::RECORD, Head::RECORD) => highs.iter().try_for_each(|above| {
            relate(flows, terms.arg(low, above.label).ok_or(Mismatch::Field(above.label))?, *above);
            Ok(())
        })?,
        (Head::VARIANT, Head::VARIANT) => lows.iter().try_for_each(|below| {
            let ty = terms.arg(high, below.label).ok_or(Mismatch::Tag(below.label))?;
            relate(flows, below.ty, Arg { ty, ..*below });
            Ok(())
        })?,
        (Head::TUPLE, Head::TUPLE) if lows.len() != highs.len() => return Err(Mismatch::Length),
        _ if low_head == high_head => lows.iter().zip(highs).for_each(|(below, above)| relate(flows, below.ty, *above)),
        _ if high_head.is_family() => {}
        _ => {
            for position in 0..highs.len() {
                let above = terms.args(high)[position];
                if let Some(below) = argument_as(signature, terms, low, high_head, above.label) {
                    relate(flows, below, above);
                }
            }
        }
    }
    Ok(())
}

/// The argument that `term` has at a label of `head`, which is its own head or one above it.
pub(crate) fn argument_as(
    signature: &Signature,
    terms: &mut Terms,
    term: Type,
    head: Head,
    label: Label,
) -> Option<Type> {
    let own = terms.head(term)?;
    if own == head || !signature.component(own).generic {
        return terms.arg(term, label);
    }
    let position = signature.label_ids(head).iter().position(|&other| other == label)?;
    Some(signature.views().get(own, head)?[position].as_ref()?.instantiate(signature, terms, term))
}

#[inline(always)]
fn relate(flows: &mut Vec<Flow>, below: Type, Arg { label, ty: above }: Arg) {
    if below == above {
        return;
    }
    if label.variance() != Variance::Contra {
        flows.push(Flow { low: below, high: above, label, backwards: false });
    }
    if label.variance() != Variance::Co {
        flows.push(Flow { low: above, high: below, label, backwards: true });
    }
}

//! Text whose types are worded later, with the caller's names and notation.

use crate::handle::Id;
use crate::head::{Head, Label};
use crate::signature::Signature;
use crate::terms::Terms;

/// A sentence lists at most this many things, and a place is described by at most this many labels.
pub(super) const LONGEST_LIST: usize = 5;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Word {
    Text(String),
    Type(Id),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Phrase(pub Vec<Word>);

impl From<&str> for Phrase {
    fn from(text: &str) -> Phrase {
        Phrase(vec![Word::Text(text.to_owned())])
    }
}

impl From<Id> for Phrase {
    fn from(ty: Id) -> Phrase {
        Phrase(vec![Word::Type(ty)])
    }
}

macro_rules! phrase {
    ($($part:expr),*) => { Phrase([$(Phrase::from($part).0),*].concat()) };
}

pub(super) use phrase;

/// "a", "a and b", "a, b and c", with a count in place of a long tail.
pub(super) fn list(mut items: Vec<Phrase>) -> Phrase {
    if items.len() > LONGEST_LIST {
        let more = format!("{} more", items.drain(LONGEST_LIST - 1..).count());
        items.push(more.as_str().into());
    }
    let count = items.len();
    let separator = |at: usize| {
        if at == 0 {
            ""
        } else if at + 1 == count {
            " and "
        } else {
            ", "
        }
    };
    Phrase(items.into_iter().enumerate().flat_map(|(at, item)| phrase!(separator(at), item).0).collect())
}

/// "the argument of the result of ", for labels given from the outside in.
pub(super) fn within(signature: &Signature, terms: &Terms, labels: &[Label]) -> String {
    let function = signature.label_ids(Head::FUNCTION);
    let step = |&label: &Label| match label {
        _ if label == function[0] => "the argument of ".to_owned(),
        _ if label == function[1] => "the result of ".to_owned(),
        _ if label.is_position() => format!("item {} of ", label.index() + 1),
        _ if label.is_field() => format!("the field `{}` of ", terms.field_name(label)),
        _ => format!("the `{}` of ", signature.label_name(label)),
    };
    if labels.len() > LONGEST_LIST { "a part of ".to_owned() } else { labels.iter().rev().map(step).collect() }
}

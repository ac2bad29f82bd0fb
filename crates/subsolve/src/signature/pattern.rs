//! Types over a constructor's own labels, as they stand in its supertypes.

use std::sync::Arc;

use super::{Head, SignatureBuilder, SignatureError, SignatureFault, Variance};
use crate::terms::{Arg, Label, Terms, Type};

/// A supertype with arguments, or one of those arguments: `seq(('key, 'value))`.
///
/// ```
/// use subsolve::{Pattern, Signature, Variance::{Co, Invariant}};
///
/// let mut declared = Signature::builder();
/// let seq = declared.constructor("seq", [("elem", Co)]);
/// let map = declared.constructor("map", [("key", Invariant), ("value", Co)]);
/// let entry = Pattern::tuple([Pattern::label("key"), Pattern::label("value")]);
/// declared.supertype(map, Pattern::apply(seq, [entry]));
/// assert!(declared.build()?.is_below(map, seq));
/// # Ok::<(), subsolve::SignatureError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    /// In postfix order, so that nothing recurses on a pattern's depth.
    pub(super) pieces: Vec<Piece>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    Label(Arc<str>),
    /// A declared constructor or a tuple, and the number of its arguments.
    Apply(Head, usize),
    /// A record or a variant, and its sorted fields.
    Fields(Head, Arc<[Box<str>]>),
}

impl Piece {
    pub(super) fn arity(&self) -> usize {
        match self {
            Piece::Label(_) => 0,
            Piece::Apply(_, arity) => *arity,
            Piece::Fields(_, names) => names.len(),
        }
    }
}

impl From<Head> for Pattern {
    fn from(constant: Head) -> Pattern {
        Pattern::apply(constant, [])
    }
}

impl Pattern {
    /// The subtype's argument at this label.
    pub fn label(name: &str) -> Pattern {
        Pattern { pieces: vec![Piece::Label(name.into())] }
    }

    /// A constructor with its arguments.
    pub fn apply(head: Head, args: impl IntoIterator<Item = Pattern>) -> Pattern {
        let args: Vec<Pattern> = args.into_iter().collect();
        Pattern::node(Piece::Apply(head, args.len()), args)
    }

    /// A tuple.
    pub fn tuple(items: impl IntoIterator<Item = Pattern>) -> Pattern {
        Pattern::apply(Head::TUPLE, items)
    }

    /// A record.
    pub fn record<'a>(fields: impl IntoIterator<Item = (&'a str, Pattern)>) -> Pattern {
        Pattern::with_fields(Head::RECORD, fields.into_iter().collect())
    }

    /// A variant.
    pub fn variant<'a>(tags: impl IntoIterator<Item = (&'a str, Pattern)>) -> Pattern {
        Pattern::with_fields(Head::VARIANT, tags.into_iter().collect())
    }

    fn with_fields(head: Head, mut fields: Vec<(&str, Pattern)>) -> Pattern {
        fields.sort_by_key(|&(name, _)| name);
        let names = fields.iter().map(|&(name, _)| name.into()).collect();
        Pattern::node(Piece::Fields(head, names), fields.into_iter().map(|(_, pattern)| pattern).collect())
    }

    fn node(root: Piece, args: Vec<Pattern>) -> Pattern {
        let mut args = args.into_iter();
        let mut pieces = args.next().map_or_else(Vec::new, |first| first.pieces);
        args.for_each(|arg| pieces.extend(arg.pieces));
        pieces.push(root);
        Pattern { pieces }
    }

    pub(super) fn as_constant(&self) -> Option<Head> {
        if let [Piece::Apply(head, 0)] = self.pieces[..] { Some(head) } else { None }
    }

    /// The label that the whole pattern is, if it is one.
    pub(crate) fn as_label(&self) -> Option<&str> {
        if let [Piece::Label(name)] = &self.pieces[..] { Some(name) } else { None }
    }

    /// The number of items of each tuple in the pattern.
    pub(crate) fn tuple_lengths(&self) -> impl Iterator<Item = usize> {
        self.pieces.iter().filter_map(|piece| if let Piece::Apply(Head::TUPLE, n) = piece { Some(*n) } else { None })
    }

    /// Computes a value for each piece from those of its arguments, and gives the root's.
    pub(crate) fn fold<T>(&self, mut visit: impl FnMut(&Piece, Vec<T>) -> T) -> T {
        let mut values: Vec<T> = Vec::new();
        for piece in &self.pieces {
            let args = values.split_off(values.len() - piece.arity());
            values.push(visit(piece, args));
        }
        values.swap_remove(0)
    }

    /// The arguments of the root.
    pub(super) fn arguments(&self) -> Vec<Pattern> {
        let mut starts: Vec<usize> = Vec::new();
        let below_root = &self.pieces[..self.pieces.len() - 1];
        for (at, piece) in below_root.iter().enumerate() {
            let first = starts.len() - piece.arity();
            let start = starts.get(first).copied().unwrap_or(at);
            starts.truncate(first);
            starts.push(start);
        }
        starts.push(below_root.len());
        starts.windows(2).map(|ends| Pattern { pieces: below_root[ends[0]..ends[1]].to_vec() }).collect()
    }

    /// Replaces each label. If one has no replacement, neither has the whole.
    pub(super) fn substitute<'a>(&self, replacement: impl Fn(&str) -> Option<&'a Pattern>) -> Option<Pattern> {
        let mut pieces = Vec::new();
        for piece in &self.pieces {
            match piece {
                Piece::Label(name) => pieces.extend_from_slice(&replacement(name)?.pieces),
                other => pieces.push(other.clone()),
            }
        }
        Some(Pattern { pieces })
    }

    /// The type that this pattern is for the term `subject`, whose labels it mentions.
    pub(crate) fn instantiate(&self, signature: &super::Signature, terms: &mut Terms, subject: Type) -> Type {
        self.fold(|piece, children: Vec<Type>| {
            let (head, labels): (Head, Vec<Label>) = match piece {
                Piece::Label(name) => {
                    let arg = terms.args(subject).iter().find(|arg| signature.label_name(arg.label) == &**name);
                    return arg.expect("patterns are checked against their subtype's labels").ty;
                }
                Piece::Apply(Head::TUPLE, length) => (Head::TUPLE, (0..*length).map(Label::position).collect()),
                Piece::Apply(head, _) => (*head, signature.label_ids(*head).to_vec()),
                Piece::Fields(head, names) => (*head, names.iter().map(|name| terms.field(name)).collect()),
            };
            let mut args: Vec<Arg> = labels.into_iter().zip(children).map(|(label, ty)| Arg { label, ty }).collect();
            if head.is_family() {
                args.sort_unstable();
            }
            terms.shared(head, &args)
        })
    }

    /// Checks the pattern as a supertype of `low`, and gives its head.
    pub(super) fn check(&self, declared: &SignatureBuilder, low: Head) -> Result<Head, SignatureError> {
        let high = match self.pieces.last() {
            Some(Piece::Apply(high, _)) if !high.is_family() && !low.is_family() => *high,
            _ => {
                let message = "only a named constructor can have, or be, a supertype with arguments".to_owned();
                return Err(SignatureError::new(SignatureFault::Malformed, [low], message));
            }
        };
        let refuse = |fault, message| Err(SignatureError::new(fault, [low, high], message));
        // Read backwards, a postfix list is a walk from the root, so a stack carries each place's variance.
        let mut places = vec![Variance::Co];
        for piece in self.pieces.iter().rev() {
            let place = places.pop().unwrap_or(Variance::Co);
            match piece {
                Piece::Label(name) => {
                    let own = declared.label_ids(low).iter().find(|&&label| declared.label_name(label) == &**name);
                    let Some(variance) = own.map(|label| label.variance()) else {
                        let message = format!("`{}` has no label `{name}`", declared.name(low));
                        return refuse(SignatureFault::Malformed, message);
                    };
                    if variance != Variance::Invariant && variance != place {
                        let [low, high] = [low, high].map(|head| declared.name(head));
                        let (declared, used) = (variance.sign(), place.sign());
                        let message = format!(
                            "the label `{declared}{name}` of `{low}` is used against its variance: \
                             its place in the supertype `{high}` is `{used}`"
                        );
                        return refuse(SignatureFault::Variance, message);
                    }
                }
                Piece::Fields(_, names) if names.windows(2).any(|pair| pair[0] == pair[1]) => {
                    return refuse(SignatureFault::Malformed, "a supertype has one field twice".to_owned());
                }
                Piece::Apply(Head::TUPLE, 2..) | Piece::Fields(..) => places.extend(vec![place; piece.arity()]),
                Piece::Apply(head, given) => {
                    let labels = declared.label_ids(*head);
                    if !declared.has(*head) || head.is_family() || labels.len() != *given {
                        let message = crate::terms::arity_message(declared.name(*head), *head, labels.len(), *given);
                        return refuse(SignatureFault::Malformed, message);
                    }
                    places.extend(labels.iter().map(|label| place.times(label.variance())));
                }
            }
        }
        Ok(high)
    }
}

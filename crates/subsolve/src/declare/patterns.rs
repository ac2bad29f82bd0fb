//! Checking the patterns of declarations, and finding where their parameters stand.

use smallvec::{SmallVec, smallvec};

use super::{SignatureError, SignatureFault};
use crate::head::{Features, Head, Label, Variance};
use crate::signature::{AliasBody, Declarations, Pattern, Piece, Uses};

/// A few lines of aliases can double a type again and again, so the pieces that unfolding makes have a limit.
pub(super) const MOST_UNFOLDED: usize = 1_000_000;

/// The aliases of the layer that is being built, and through it the earlier ones.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub declared: &'a Declarations,
    pub aliases: &'a [AliasBody],
}

impl<'a> Scope<'a> {
    pub fn alias(self, head: Head) -> &'a AliasBody {
        match ((head.0 - Head::FIRST_ALIAS) as usize).checked_sub(self.declared.first_alias) {
            Some(at) => &self.aliases[at],
            None => self.declared.earlier.as_ref().expect("an earlier alias has an earlier layer").alias(head),
        }
    }

    /// What a piece holds; for an alias, all that its body does.
    pub fn features(self, piece: &Piece) -> Features {
        piece.head().filter(|head| head.is_alias()).map_or(piece.features(), |alias| self.alias(alias).features)
    }

    /// Visits each piece of a well-formed pattern with how its place is used.
    pub fn walk(self, pattern: &Pattern, mut visit: impl FnMut(&Piece, Uses)) {
        // Read backwards, a postfix list is a walk from the root, so a stack carries each place.
        let mut places: SmallVec<[Uses; 8]> = smallvec![Uses { covariant: true, contravariant: false, exposed: true }];
        let mut pieces = pattern.pieces.iter().rev();
        // The place of the constructor around each open argument, which is that of a wildcard's bound.
        let mut around = places.clone();
        while let (Some(piece), Some(place), Some(outer)) = (pieces.next(), places.pop(), around.pop()) {
            visit(piece, place);
            let within = |outer: Uses, inner: Uses| Uses {
                covariant: (outer.covariant && inner.covariant) || (outer.contravariant && inner.contravariant),
                contravariant: (outer.covariant && inner.contravariant) || (outer.contravariant && inner.covariant),
                exposed: outer.exposed && inner.exposed,
            };
            let at = |variance| Uses {
                covariant: variance != Variance::Contra,
                contravariant: variance != Variance::Co,
                exposed: false,
            };
            match piece {
                Piece::Fields(_, names) => {
                    places.extend(names.iter().map(|name| within(place, at(name.label().variance()))))
                }
                Piece::Apply(Head::EXTENDS, _) => places.push(within(outer, at(Variance::Co))),
                Piece::Apply(Head::SUPER, _) => places.push(within(outer, at(Variance::Contra))),
                Piece::Apply(head, arity) if head.has_members() => places.extend(std::iter::repeat_n(place, *arity)),
                Piece::Apply(Head::TUPLE, arity) => {
                    places.extend(std::iter::repeat_n(within(place, at(Variance::Co)), *arity))
                }
                Piece::Apply(head, _) if head.is_alias() => {
                    places.extend(self.alias(*head).uses.iter().map(|&uses| within(place, uses)));
                }
                Piece::Apply(head, arity) => {
                    let labels = self.declared.labels(*head).iter().take(*arity);
                    places.extend(labels.map(|label| within(place, at(label.variance()))));
                }
                Piece::Label(_) | Piece::Parameter(_) => {}
            }
            around.resize(places.len(), place);
        }
    }
}

/// The pattern with its labels as positions among those of `owner`, or why it is malformed.
pub(super) fn resolved(
    declared: &Declarations,
    pattern: &Pattern,
    (owner, labels): (&str, &[Label]),
    is_rigid: impl Fn(Head) -> bool,
) -> Result<Pattern, String> {
    let mut pieces = pattern.pieces.clone();
    let mut is_wildcard = SmallVec::<[bool; 8]>::new();
    for piece in &mut pieces {
        match &*piece {
            Piece::Label(name) => {
                let at = labels.iter().position(|&label| declared.label_name(label) == &**name);
                *piece = Piece::Parameter(at.ok_or_else(|| format!("`{owner}` has no label `{name}`"))?);
            }
            Piece::Fields(_, names) => {
                if let Some(twice) = names.windows(2).find(|pair| pair[0].name == pair[1].name) {
                    return Err(format!("the label `{}` is given twice", twice[0].name));
                }
            }
            Piece::Apply(Head::HOLE, 0)
            | Piece::Apply(Head::TUPLE, 2..)
            | Piece::Apply(Head::UNION | Head::INTERSECTION, 1..) => {}
            Piece::Apply(head, given) if head.is_wildcard() || (*given == 0 && is_rigid(*head)) => {}
            Piece::Apply(head, given)
                if declared.has(*head) && !head.is_family() && declared.labels(*head).len() == *given => {}
            Piece::Apply(head, given) => return Err(declared.arity_message(*head, *given)),
            Piece::Parameter(_) => {}
        }
        let first = is_wildcard.len() - piece.arity();
        let labels = piece.head().filter(|head| head.is_declared()).map_or(&[][..], |head| declared.labels(head));
        let is_invariant = |at: usize| labels.get(at).is_some_and(|label| label.is_invariant());
        if is_wildcard.drain(first..).enumerate().any(|(at, is_wildcard)| is_wildcard && !is_invariant(at)) {
            return Err(MISPLACED_WILDCARD.to_owned());
        }
        is_wildcard.push(piece.head().is_some_and(Head::is_wildcard));
    }
    if is_wildcard[0] { Err(MISPLACED_WILDCARD.to_owned()) } else { Ok(Pattern { pieces }) }
}

pub(crate) const MISPLACED_WILDCARD: &str = "a wildcard may stand only at an invariant label of a constructor";

/// The layer's supertypes, checked, and with an alias at the top replaced by its body.
pub(super) fn supertypes(
    declared: &Declarations,
    aliases: &[AliasBody],
) -> Result<Vec<(Head, Pattern)>, SignatureError> {
    let scope = Scope { declared, aliases };
    declared.supertypes.iter().map(|(low, written)| Ok((*low, supertype(scope, *low, written)?))).collect()
}

fn supertype(scope: Scope, low: Head, written: &Pattern) -> Result<Pattern, SignatureError> {
    let (declared, name) = (scope.declared, scope.declared.name(low));
    let blamed =
        || [low].into_iter().chain(written.root().head().filter(|&head| declared.has(head))).collect::<Vec<_>>();
    let malformed = |message: &str| SignatureError::new(SignatureFault::Malformed, blamed(), message.to_owned());
    if low.is_family() {
        return Err(malformed("only a named constructor can have a supertype with arguments"));
    }
    let labels = declared.labels(low);
    let mut pattern = resolved(declared, written, (name, labels), |_| false).map_err(|why| malformed(&why))?;
    let mut pieces = 0;
    while let Some(alias) = pattern.root().head().filter(|head| head.is_alias()) {
        pieces += pattern.pieces.len();
        if pieces > MOST_UNFOLDED {
            let message = format!("the supertype of `{name}` unfolds to a type that is too large");
            return Err(SignatureError::new(SignatureFault::TooLarge, blamed(), message));
        }
        pattern = scope.alias(alias).pattern.substituted(&pattern.arguments().collect::<Vec<_>>());
    }
    let high = match pattern.root().head() {
        Some(high) if high.is_declared() => high,
        Some(_) => return Err(malformed("a union, an intersection or an exact record cannot be a declared supertype")),
        None => return Err(malformed("a label alone cannot be a declared supertype")),
    };
    if high == low && !(0..).zip(pattern.arguments()).all(|(at, arg)| *arg == [Piece::Parameter(at)]) {
        let message = format!("the order has a cycle: {name} <: {name}, with other arguments");
        return Err(SignatureError::new(SignatureFault::Cycle, [low], message));
    } else if pattern.arguments().any(|arg| arg[arg.len() - 1].head().is_some_and(Head::is_wildcard)) {
        return Err(malformed("a wildcard cannot be a whole argument of a declared supertype"));
    }
    let mut misused = None;
    scope.walk(&pattern, |piece, uses| {
        if let Piece::Parameter(at) = *piece {
            let variance = labels[at].variance();
            let is_against =
                (variance == Variance::Co && uses.contravariant) || (variance == Variance::Contra && uses.covariant);
            misused = misused.or(is_against.then_some((labels[at], uses)));
        }
    });
    let Some((label, uses)) = misused else { return Ok(pattern) };
    let used = if uses.covariant == uses.contravariant {
        '='
    } else if uses.covariant {
        '+'
    } else {
        '-'
    };
    let message = format!(
        "the label `{}{}` of `{name}` is used against its variance: its place in the supertype `{}` is `{used}`",
        label.variance().sign(),
        declared.label_name(label),
        declared.name(high),
    );
    Err(SignatureError::new(SignatureFault::Variance, blamed(), message))
}

//! Checking aliases, and working out what their bodies hold.

use super::patterns::{MOST_UNFOLDED, Scope, resolved};
use super::{SignatureError, SignatureFault};
use crate::graph::Graph;
use crate::handle::Id;
use crate::head::{Features, Head};
use crate::signature::{AliasBody, Declarations, Layer, Piece, Uses};
use crate::terms::{Arg, Args, Terms};

pub(super) fn bodies(declared: &Declarations) -> Result<Vec<AliasBody>, SignatureError> {
    let heads: Vec<Head> = declared.own_aliases().collect();
    let mut aliases = Vec::new();
    for (&head, (name, alias)) in heads.iter().zip(&declared.aliases) {
        let pattern = match &alias.body {
            _ if declared.find(name) != Some(head) => Err(format!("`{name}` is declared twice")),
            None => Err(format!("the alias `{name}` has no body")),
            Some(body) => resolved(declared, body, (name, &alias.parameters), |_| false),
        };
        let pattern = pattern.map_err(|message| SignatureError::new(SignatureFault::Malformed, [head], message))?;
        aliases.push(AliasBody {
            pattern,
            features: Features::ALIASES,
            uses: vec![Uses::default(); alias.parameters.len()],
        });
    }
    let own = |piece: &Piece| heads.binary_search(&piece.head()?).ok().map(|at| at as u32);
    let mentions =
        (0..).zip(&aliases).flat_map(|(at, alias)| alias.pattern.pieces.iter().filter_map(own).map(move |to| (at, to)));
    let mentions = Graph::new(heads.len(), mentions);
    let groups = mentions.components();
    let mut exposed = Vec::new();
    for group in (0..groups.len() as u32).map(|group| groups.of(group)) {
        let is_recursive = group.len() > 1 || mentions.of(group[0]).contains(&group[0]);
        // What an alias holds depends on those that it mentions, so a recursive group is read until nothing changes.
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &at in group {
                let (scope, mut alias) = (Scope { declared, aliases: &aliases }, aliases[at as usize].clone());
                alias.features |= if is_recursive { Features::RECURSIVE_ALIASES } else { Features::NONE };
                scope.walk(&aliases[at as usize].pattern, |piece, place| {
                    alias.features |= piece.features();
                    exposed.extend(own(piece).filter(|_| place.exposed).map(|to| (at, to)));
                    match *piece {
                        Piece::Apply(head, _) if head.is_alias() => alias.features |= scope.alias(head).features,
                        Piece::Parameter(position) => {
                            let uses = &mut alias.uses[position];
                            uses.covariant |= place.covariant;
                            uses.contravariant |= place.contravariant;
                            uses.exposed |= place.exposed;
                        }
                        _ => {}
                    }
                });
                changed |= alias.features != aliases[at as usize].features || alias.uses != aliases[at as usize].uses;
                aliases[at as usize] = alias;
            }
        }
    }
    let Some(cycle) = Graph::new(heads.len(), exposed.iter().copied()).cycles().into_iter().next() else {
        return Ok(aliases);
    };
    let cycle: Vec<Head> = cycle.into_iter().map(|at| heads[at as usize]).collect();
    let message = format!("the alias `{}` reaches itself outside any constructor", declared.name(cycle[0]));
    Err(SignatureError::new(SignatureFault::Cycle, cycle, message))
}

/// Unfolds each alias in full, to refuse those that are too large. None may be expansive.
pub(super) fn check_size(layer: &Layer) -> Result<(), SignatureError> {
    let (declared, mut terms, mut parameters) = (&layer.declared, Terms::default(), Vec::new());
    // What is written out costs no more than reading it did.
    let mut room = MOST_UNFOLDED + 2 * layer.aliases.iter().map(|alias| alias.pattern.pieces.len()).sum::<usize>();
    for alias in declared.own_aliases() {
        let labels = declared.labels(alias);
        parameters.extend((parameters.len()..labels.len()).map(|_| terms.variable()));
        let args: Args = labels.iter().zip(&parameters).map(|(&label, &ty)| Arg { label, ty }).collect();
        let mut next = terms.len();
        if args.is_empty() {
            layer.alias(alias).pattern.instantiate(declared, &mut terms, &[]);
        } else {
            terms.shared(alias, &args);
        }
        while next < terms.len() {
            if let Some(inner) = terms.head(Id::at(next)).filter(|head| head.is_alias()) {
                let (pattern, given) = (&layer.alias(inner).pattern, Args::from_slice(terms.args(Id::at(next))));
                room = room.checked_sub(pattern.pieces.len()).ok_or_else(|| {
                    let message = format!("the alias `{}` unfolds to a type that is too large", declared.name(alias));
                    SignatureError::new(SignatureFault::TooLarge, [alias], message)
                })?;
                pattern.instantiate(declared, &mut terms, &given);
            }
            next += 1;
        }
    }
    Ok(())
}

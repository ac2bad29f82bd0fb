//! The signature of a relaxation: the same order, with plain supertypes and bounds.

use std::sync::Arc;

use super::{layers, patterns};
use crate::head::{Head, Label};
use crate::signature::{Declarations, Pattern, Piece, RigidFacts, Signature};

/// A pattern that needs more unfoldings or pieces than these is a hole.
const MOST_UNFOLDINGS: usize = 200;
const MOST_PIECES: usize = 1000;

impl Signature {
    /// Unfolds aliases, erases marks, forgets scopes, and leaves a hole for any other rich argument of a supertype.
    /// With `erases_invariants`, each invariant argument is `{}`. `None` if what is left cannot be declared.
    pub(crate) fn erased(&self, erases_invariants: bool) -> Option<Signature> {
        let mut erased = Signature { layer: self.layer.clone(), rigids: self.rigids.clone() };
        let erase = |pattern: &Pattern| self.erased_pattern(pattern, erases_invariants, &mut { MOST_UNFOLDINGS });
        if erases_invariants || !self.layer.features.is_empty() {
            let mut declared = Declarations::after(&self.layer);
            while declared.earlier.is_some() {
                declared.merge_with_earlier();
            }
            let aliases: Vec<_> = self.aliases().map(|alias| self.layer.alias(alias).clone()).collect();
            declared.supertypes = patterns::supertypes(&declared, &aliases).ok()?;
            declared.aliases.clear();
            for (low, supertype) in &mut declared.supertypes {
                let kept = |(at, label): (usize, &Label)| {
                    [if erases_invariants && label.is_invariant() { Piece::HOLE } else { Piece::Parameter(at) }]
                };
                let given: Vec<[Piece; 1]> = self.label_ids(*low).iter().enumerate().map(kept).collect();
                *supertype = erase(supertype).substituted(&given.iter().map(|piece| &piece[..]).collect::<Vec<_>>());
            }
            erased.layer = layers::build(declared).ok()?.layer;
        }
        for rigid in erased.rigids.iter_mut().flat_map(|rigids| Arc::make_mut(rigids).values_mut()) {
            rigid.scope = 0;
            rigid.so_far = RigidFacts { has_lower_bounds: rigid.so_far.has_lower_bounds, ..RigidFacts::default() };
            for bound in rigid.bounds.iter_mut().flatten() {
                *bound = Some(erase(bound)).filter(|bound| !bound.pieces.contains(&Piece::HOLE))?;
            }
        }
        Some(erased)
    }

    /// The result may hold holes at any depth.
    fn erased_pattern(&self, pattern: &Pattern, erases_invariants: bool, unfoldings: &mut usize) -> Pattern {
        pattern.fold(|piece, mut args: Vec<Pattern>| {
            let is_lost = |arg: &&mut Pattern| arg.pieces.len() > MOST_PIECES || arg.pieces.contains(&Piece::HOLE);
            args.iter_mut().filter(is_lost).for_each(|arg| *arg = Piece::HOLE.into());
            match *piece {
                Piece::Fields(head, ref names) if head != Head::VARIANT => {
                    let fields = names.iter().zip(args).filter(|(name, _)| name.label().is_required());
                    Pattern::record(fields.map(|(name, ty)| (&*name.name, ty)))
                }
                Piece::Apply(head, _) if head.is_alias() && *unfoldings > 0 && !self.is_recursive_alias(head) => {
                    *unfoldings -= 1;
                    let body = self.erased_pattern(&self.layer.alias(head).pattern, erases_invariants, unfoldings);
                    body.substituted(&args.iter().map(|arg| &arg.pieces[..]).collect::<Vec<_>>())
                }
                Piece::Apply(head, _) if !head.is_declared() && !head.is_rigid() => Piece::HOLE.into(),
                _ => {
                    let labels =
                        piece.head().filter(|_| erases_invariants).map_or(&[][..], |head| self.label_ids(head));
                    let invariant = args.iter_mut().zip(labels).filter(|(_, label)| label.is_invariant());
                    invariant.for_each(|(arg, _)| *arg = Pattern::record([]));
                    Pattern::node(|_| piece.clone(), args)
                }
            }
        })
    }
}

//! Growing the skeletons of one constraint's variables until its sides fit.

use std::hint::select_unpredictable;

use smallvec::SmallVec;

use super::{Outline, User};
use crate::engine::flatten::Misfit;
use crate::engine::flatten::skeletons::{LEAF, Labels, Skeleton, TERM, may_lack};
use crate::signature::Variance;
use crate::terms::{Arg, Type};

impl Outline<'_> {
    /// For a constraint between two variables, which it gives.
    #[inline(always)]
    pub(super) fn fit_variables(&mut self, user: User) -> Result<[Type; 2], Misfit> {
        self.user = user;
        let sides = <[Type; 2]>::from(self.pairs[user.constraint()]);
        let before = sides.map(|side| self.nodes[side.index()].skeleton);
        if before[0] != before[1] {
            let after = self.skeletons.fit(before, Variance::Co)?;
            self.set(sides[0], after[0]);
            self.set(sides[1], after[1]);
        }
        Ok(sides)
    }

    /// For a constraint with a term. Takes one side as a skeleton, fits the other to that, and lets the first have
    /// what it has gained. Gives the sides in that order.
    #[inline(always)]
    pub(super) fn fit_sides(&mut self, user: User) -> Result<[Type; 2], Misfit> {
        self.user = user;
        let (low, high) = self.pairs[user.constraint()];
        let is_high = self.nodes[high.index()].skeleton == TERM;
        let (side, term, variance) =
            select_unpredictable(is_high, (low, high, Variance::Co), (high, low, Variance::Contra));
        let mut before = self.nodes[side.index()].skeleton;
        if before == TERM {
            before = self.meet_term(LEAF, side, Variance::Invariant, 0)?;
        }
        let after = self.meet_term(before, term, variance, 0)?;
        if self.nodes[side.index()].skeleton == before {
            self.set(side, after);
        } else {
            self.meet(after, side, Variance::Invariant, 0)?;
        }
        Ok([side, term])
    }

    /// Grows the variables of a type until a skeleton can stand to it as given. Gives what the skeleton must grow to.
    #[inline(always)]
    fn meet(&mut self, skeleton: Skeleton, ty: Type, variance: Variance, depth: u16) -> Result<Skeleton, Misfit> {
        match ty.slot().map(|slot| self.nodes[slot].skeleton) {
            None if skeleton == LEAF => Ok(LEAF),
            Some(own) if own == skeleton => Ok(own),
            None => Err(Misfit),
            Some(TERM) => self.meet_term(skeleton, ty, variance, depth),
            Some(own) => {
                let [grown, own] = self.skeletons.fit([skeleton, own], variance)?;
                self.set(ty, own);
                Ok(grown)
            }
        }
    }

    fn meet_term(
        &mut self,
        skeleton: Skeleton,
        term: Type,
        variance: Variance,
        depth: u16,
    ) -> Result<Skeleton, Misfit> {
        let (head, args) = (self.terms.head(term).ok_or(Misfit)?, self.enter(term, depth)?);
        self.skeletons.may_become(skeleton, head, args.len())?;
        let (may_lack, mut labels) = (may_lack(head, variance), Labels::default());
        let (mut grown, mut has_grown) = (SmallVec::<[Arg; 4]>::new(), skeleton == LEAF);
        while let Some((label, found)) = labels.next([self.skeletons.args(skeleton), args]) {
            let met = match found {
                [None, _] if may_lack[0] => continue,
                [Some(part), None] if may_lack[1] => part,
                [part, ty] => {
                    self.meet(part.unwrap_or(LEAF), ty.ok_or(Misfit)?, variance.times(label.variance()), depth + 1)?
                }
            };
            has_grown |= found[0] != Some(met);
            grown.push(Arg { label, ty: met });
        }
        if has_grown { self.skeletons.of(head, &grown) } else { Ok(skeleton) }
    }
}

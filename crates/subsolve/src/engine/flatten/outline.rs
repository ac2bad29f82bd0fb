//! The first step: the least skeleton for each variable, such that the two sides of every constraint fit.

use smallvec::SmallVec;

use super::skeletons::{LEAF, Labels, MOST_DEPTH, Skeleton, Skeletons, TERM, may_lack};
use super::{Misfit, blocks};
use crate::budget::{Meter, Metered};
use crate::graph::NONE;
use crate::signature::Variance;
use crate::system::System;
use crate::terms::{Arg, Terms, Type};

/// For each unit of a system's size, how many uses and terms may be visited. Types that keep growing stop here.
const MOST_VISITS: usize = 16;

/// Gives each node's skeleton, or the constraint at which skeletons stopped fitting or grew too large.
pub(super) fn outline(
    system: &System,
    skeletons: &mut Skeletons,
    meter: &Meter,
) -> Metered<Result<impl Iterator<Item = Skeleton> + use<>, usize>> {
    let node = |ty| Node { skeleton: if system.terms.is_variable(ty) { LEAF } else { TERM }, newest_use: NONE };
    let mut outline = Outline {
        terms: &system.terms,
        pairs: &system.pairs,
        skeletons,
        nodes: system.terms.all().map(node).collect(),
        uses: Vec::with_capacity(2 * system.pairs.len()),
        changed: Vec::new(),
        visits_left: MOST_VISITS * system.size(),
    };
    for block in blocks(system) {
        let before = outline.visits_left + block.len();
        if let Some(misfit) = block.into_iter().find(|&constraint| outline.add(constraint).is_err()) {
            return Ok(Err(misfit));
        }
        meter.tick(before - outline.visits_left)?;
    }
    Ok(Ok(outline.nodes.into_iter().map(|node| node.skeleton)))
}

#[derive(Clone, Copy)]
struct Node {
    skeleton: Skeleton,
    newest_use: u32,
}

/// What a variable is used by: a variable above it, one below it, or a constraint that has a term.
const ABOVE: u32 = 0;
const BELOW: u32 = 1;
const CONSTRAINT: u32 = 2;

#[derive(Clone, Copy)]
struct Use {
    /// Its index, and in the lowest two bits what it is.
    user: u32,
    older: u32,
}

struct Outline<'a> {
    terms: &'a Terms,
    pairs: &'a [(Type, Type)],
    skeletons: &'a mut Skeletons,
    nodes: Vec<Node>,
    /// Those of the constraints so far. Most changes come while a variable is new, and has few.
    uses: Vec<Use>,
    /// Variables that have grown, each with the newest use that has not seen it.
    changed: Vec<(Type, u32)>,
    visits_left: usize,
}

impl Outline<'_> {
    #[inline(always)]
    fn add(&mut self, constraint: usize) -> Result<(), Misfit> {
        let (low, high) = self.pairs[constraint];
        // A constant asks nothing of a skeleton. If it meets one that is no leaf, that shows with the cells.
        if low == high || low.constant().is_some() || high.constant().is_some() {
            return Ok(());
        }
        if self.skeleton(low) != TERM && self.skeleton(high) != TERM {
            self.fit_variables(low, high)?;
            self.link(low, high.index(), ABOVE);
            self.link(high, low.index(), BELOW);
        } else {
            self.fit_sides(constraint)?;
            let first_use = self.uses.len() as u32;
            if self.link_variables(low, constraint, first_use, 0)?
                | self.link_variables(high, constraint, first_use, 0)?
            {
                self.fit_sides(constraint)?;
            }
        }
        self.settle()
    }

    #[inline(always)]
    fn skeleton(&self, ty: Type) -> Skeleton {
        ty.slot().map_or(LEAF, |slot| self.nodes[slot].skeleton)
    }

    /// Gives the use that was the newest.
    #[inline(always)]
    fn link(&mut self, variable: Type, user: usize, kind: u32) -> u32 {
        let older = std::mem::replace(&mut self.nodes[variable.index()].newest_use, self.uses.len() as u32);
        self.uses.push(Use { user: (user as u32) << 2 | kind, older });
        older
    }

    /// Whether a variable occurs twice in the constraint, so that fitting one place may have changed the other.
    #[inline(always)]
    fn link_variables(&mut self, ty: Type, constraint: usize, first_use: u32, depth: u16) -> Result<bool, Misfit> {
        if self.skeleton(ty) == TERM {
            return self.link_arguments(ty, constraint, first_use, depth);
        }
        Ok(ty.slot().is_some() && (first_use..NONE).contains(&self.link(ty, constraint, CONSTRAINT)))
    }

    fn link_arguments(&mut self, term: Type, constraint: usize, first_use: u32, depth: u16) -> Result<bool, Misfit> {
        let mut has_twice = false;
        for arg in self.enter(term, depth)? {
            has_twice |= self.link_variables(arg.ty, constraint, first_use, depth + 1)?;
        }
        Ok(has_twice)
    }

    #[inline(always)]
    fn fit_variables(&mut self, low: Type, high: Type) -> Result<(), Misfit> {
        let before = [self.nodes[low.index()].skeleton, self.nodes[high.index()].skeleton];
        if before[0] != before[1] {
            let after = self.skeletons.fit(before, Variance::Co)?;
            self.set(low, after[0]);
            self.set(high, after[1]);
        }
        Ok(())
    }

    /// Takes one side as a skeleton, fits the other to that, and gives the first what it has gained.
    fn fit_sides(&mut self, constraint: usize) -> Result<(), Misfit> {
        let (low, high) = self.pairs[constraint];
        let (side, term, variance) =
            if self.skeleton(high) == TERM { (low, high, Variance::Co) } else { (high, low, Variance::Contra) };
        let mut before = self.skeleton(side);
        if before == TERM {
            before = self.meet_term(LEAF, side, Variance::Invariant, 0)?;
        }
        let after = self.meet_term(before, term, variance, 0)?;
        if self.skeleton(side) == before {
            self.set(side, after);
        } else {
            self.meet(after, side, Variance::Invariant, 0)?;
        }
        Ok(())
    }

    /// Grows the variables of a type until a skeleton can stand to it as given. Gives what the skeleton must grow to.
    #[inline(always)]
    fn meet(&mut self, skeleton: Skeleton, ty: Type, variance: Variance, depth: u16) -> Result<Skeleton, Misfit> {
        match self.skeleton(ty) {
            own if own == skeleton => Ok(skeleton),
            TERM => self.meet_term(skeleton, ty, variance, depth),
            _ if ty.constant().is_some() => Err(Misfit),
            own => {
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
        let may_lack = may_lack(head, variance);
        let (mut labels, mut grown, mut has_grown) = (Labels::default(), SmallVec::<[Arg; 4]>::new(), skeleton == LEAF);
        while let Some((label, [part, arg])) = labels.next([self.skeletons.args(skeleton), args]) {
            let ty = match (part, arg) {
                (None, _) if may_lack[0] => continue,
                (Some(part), None) if may_lack[1] => part,
                (_, arg) => {
                    self.meet(part.unwrap_or(LEAF), arg.ok_or(Misfit)?, variance.times(label.variance()), depth + 1)?
                }
            };
            has_grown |= part != Some(ty);
            grown.push(Arg { label, ty });
        }
        if has_grown { self.skeletons.of(head, &grown) } else { Ok(skeleton) }
    }

    #[inline(always)]
    fn set(&mut self, variable: Type, skeleton: Skeleton) {
        let node = &mut self.nodes[variable.index()];
        if std::mem::replace(&mut node.skeleton, skeleton) != skeleton && node.newest_use != NONE {
            self.changed.push((variable, node.newest_use));
        }
    }

    /// Passes changes on, until there are none.
    #[inline(always)]
    fn settle(&mut self) -> Result<(), Misfit> {
        while let Some((variable, mut next)) = self.changed.pop() {
            while let Some(&Use { user, older }) = self.uses.get(next as usize) {
                self.visits_left = self.visits_left.checked_sub(1).ok_or(Misfit)?;
                let (index, kind) = (user as usize >> 2, user & 3);
                if kind == CONSTRAINT {
                    self.fit_sides(index)?;
                } else {
                    let (low, high) =
                        if kind == ABOVE { (variable, Type::at(index)) } else { (Type::at(index), variable) };
                    self.fit_variables(low, high)?;
                }
                next = older;
            }
        }
        Ok(())
    }
}

impl<'a> Outline<'a> {
    /// The arguments of a term, unless it lies too deep, or terms share so much that the visits have run out.
    #[inline(always)]
    fn enter(&mut self, term: Type, depth: u16) -> Result<&'a [Arg], Misfit> {
        let args = self.terms.args(term);
        self.visits_left = self.visits_left.checked_sub(args.len()).filter(|_| depth < MOST_DEPTH).ok_or(Misfit)?;
        Ok(args)
    }
}

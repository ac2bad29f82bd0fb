//! The first step: the least skeleton for each variable, such that the two sides of every constraint fit.

use smallvec::SmallVec;

use super::skeletons::{LEAF, MOST_DEPTH, Skeleton, Skeletons, TERM, may_lack};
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
        changes: Vec::new(),
        constraint: User(NONE),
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

/// What a variable is used by: a variable above it, one below it, a constraint that has a term, or that once more.
const ABOVE: u32 = 0;
const BELOW: u32 = 1;
const CONSTRAINT: u32 = 2;
const AGAIN: u32 = 3;

/// An index, and in the lowest two bits what it is.
#[derive(Clone, Copy, PartialEq, Eq)]
struct User(u32);

impl User {
    #[inline(always)]
    fn new(index: usize, kind: u32) -> User {
        User((index as u32) << 2 | kind)
    }
}

#[derive(Clone, Copy)]
struct Use {
    user: User,
    older: u32,
}

/// A variable that has grown.
struct Change {
    variable: Type,
    /// The newest use that has not seen it.
    first_use: u32,
    /// It fits this user already.
    cause: User,
}

struct Outline<'a> {
    terms: &'a Terms,
    pairs: &'a [(Type, Type)],
    skeletons: &'a mut Skeletons,
    nodes: Vec<Node>,
    /// Those of the constraints so far. Most changes come while a variable is new, and has few.
    uses: Vec<Use>,
    changes: Vec<Change>,
    /// The constraint with a term that is being fitted.
    constraint: User,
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
            self.link(low, User::new(high.index(), ABOVE));
            self.link(high, User::new(low.index(), BELOW));
        } else {
            self.fit_sides(constraint)?;
            let first_use = self.uses.len() as u32;
            // Where a variable occurs twice, fitting one place may have changed the other.
            if self.link_variables(low, first_use, 0)? | self.link_variables(high, first_use, 0)? {
                self.fit_sides(constraint)?;
            }
        }
        self.settle()
    }

    #[inline(always)]
    fn skeleton(&self, ty: Type) -> Skeleton {
        ty.slot().map_or(LEAF, |slot| self.nodes[slot].skeleton)
    }

    #[inline(always)]
    fn link(&mut self, variable: Type, user: User) {
        let older = std::mem::replace(&mut self.nodes[variable.index()].newest_use, self.uses.len() as u32);
        self.uses.push(Use { user, older });
    }

    /// Whether a variable occurs twice in the constraint, whose uses start at `first_use`.
    #[inline(always)]
    fn link_variables(&mut self, ty: Type, first_use: u32, depth: u16) -> Result<bool, Misfit> {
        match ty.slot().map(|slot| self.nodes[slot]) {
            None => Ok(false),
            Some(Node { skeleton: TERM, .. }) => self.link_arguments(ty, first_use, depth),
            Some(Node { newest_use, .. }) => {
                let is_again = (first_use..NONE).contains(&newest_use);
                self.link(ty, User(self.constraint.0 | if is_again { AGAIN } else { CONSTRAINT }));
                Ok(is_again)
            }
        }
    }

    fn link_arguments(&mut self, term: Type, first_use: u32, depth: u16) -> Result<bool, Misfit> {
        let mut has_twice = false;
        for arg in self.enter(term, depth)? {
            has_twice |= self.link_variables(arg.ty, first_use, depth + 1)?;
        }
        Ok(has_twice)
    }

    #[inline(always)]
    fn fit_variables(&mut self, low: Type, high: Type) -> Result<(), Misfit> {
        let before = [self.nodes[low.index()].skeleton, self.nodes[high.index()].skeleton];
        if before[0] != before[1] {
            let after = self.skeletons.fit(before, Variance::Co)?;
            self.set(low, after[0], User::new(high.index(), ABOVE));
            self.set(high, after[1], User::new(low.index(), BELOW));
        }
        Ok(())
    }

    /// Takes one side as a skeleton, fits the other to that, and gives the first what it has gained.
    fn fit_sides(&mut self, constraint: usize) -> Result<(), Misfit> {
        self.constraint = User::new(constraint, CONSTRAINT);
        let (low, high) = self.pairs[constraint];
        let (side, term, variance) =
            if self.skeleton(high) == TERM { (low, high, Variance::Co) } else { (high, low, Variance::Contra) };
        let mut before = self.skeleton(side);
        if before == TERM {
            before = self.meet_term(LEAF, side, Variance::Invariant, 0)?;
        }
        let after = self.meet_term(before, term, variance, 0)?;
        if self.skeleton(side) == before {
            self.set(side, after, self.constraint);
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
                self.set(ty, own, self.constraint);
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
        let (may_lack, mut grown) = (may_lack(head, variance), SmallVec::<[Arg; 4]>::new());
        self.skeletons.args(skeleton).iter().for_each(|&part| grown.push(part));
        // Labels are sorted wherever the two lists differ.
        let (mut at, mut shared, mut has_grown) = (0, 0, skeleton == LEAF);
        for &Arg { label, ty } in args {
            while grown.get(at).is_some_and(|part| part.label < label) {
                at += 1;
            }
            if grown.get(at).is_none_or(|part| part.label != label) {
                if may_lack[0] {
                    continue;
                }
                grown.insert(at, Arg { label, ty: LEAF });
                has_grown = true;
            }
            let part = &mut grown[at].ty;
            let met = self.meet(*part, ty, variance.times(label.variance()), depth + 1)?;
            has_grown |= std::mem::replace(part, met) != met;
            (at, shared) = (at + 1, shared + 1);
        }
        if shared < grown.len() && !may_lack[1] {
            return Err(Misfit);
        }
        if has_grown { self.skeletons.of(head, &grown) } else { Ok(skeleton) }
    }

    #[inline(always)]
    fn set(&mut self, variable: Type, skeleton: Skeleton, cause: User) {
        let node = &mut self.nodes[variable.index()];
        if std::mem::replace(&mut node.skeleton, skeleton) != skeleton && node.newest_use != NONE {
            self.changes.push(Change { variable, first_use: node.newest_use, cause });
        }
    }

    /// Passes changes on, until there are none.
    #[inline(always)]
    fn settle(&mut self) -> Result<(), Misfit> {
        while let Some(Change { variable, first_use: mut next, cause }) = self.changes.pop() {
            while let Some(&Use { user, older }) = self.uses.get(next as usize) {
                self.visits_left = self.visits_left.checked_sub(1).ok_or(Misfit)?;
                next = older;
                let (index, kind) = (user.0 as usize >> 2, user.0 & 3);
                match kind {
                    _ if user == cause => {}
                    CONSTRAINT | AGAIN => self.fit_sides(index)?,
                    _ => {
                        let other = Type::at(index);
                        let (low, high) = if kind == ABOVE { (variable, other) } else { (other, variable) };
                        self.fit_variables(low, high)?;
                    }
                }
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

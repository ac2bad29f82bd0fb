//! What is known of a node's head, as one small number. Few such numbers occur, so narrowing one is a look-up.

use rustc_hash::FxHashMap;

use crate::budget::{Meter, Metered};
use crate::engine::flat::{Taste, pick};
use crate::engine::sets::{Set, Sets};
use crate::signature::{Head, Signature, Way};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Domain(u32);

impl Domain {
    /// A node without bounds. It will keep near those that travel in the direction of `lean`: the lower ones for `Up`.
    pub fn open(lean: Way) -> Domain {
        Domain(lean as u32)
    }

    pub fn is_open(self) -> bool {
        self.0 < 2
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy)]
pub(super) struct Facts {
    /// The heads above the lower bounds, and those below the upper bounds.
    pub bounds: [Set; 2],
    pub lean: Way,
    /// The head that the node takes unless more bounds arrive. It means nothing while the domain is open.
    pub head: Head,
    pub is_constant: bool,
    /// No other head is left.
    pub is_sole: bool,
}

pub(super) struct Domains<'a> {
    signature: &'a Signature,
    pub sets: Sets<'a>,
    taste: Taste,
    facts: Vec<Facts>,
    by_bounds: FxHashMap<([Set; 2], Way), Domain>,
    narrowed: [FxHashMap<(Domain, Set), Domain>; 2],
}

impl<'a> Domains<'a> {
    pub fn new(signature: &'a Signature, taste: Taste, meter: &'a Meter) -> Domains<'a> {
        let open = |lean| Facts { bounds: [Set::ALL; 2], lean, head: Head::TUPLE, is_constant: true, is_sole: false };
        let (sets, facts) = (Sets::new(signature.order(), meter), vec![open(Way::Up), open(Way::Down)]);
        Domains { signature, sets, taste, facts, by_bounds: FxHashMap::default(), narrowed: Default::default() }
    }

    #[inline]
    pub fn facts(&self, domain: Domain) -> &Facts {
        &self.facts[domain.0 as usize]
    }

    /// Those that have occurred so far, by index.
    pub fn all(&self) -> impl Iterator<Item = Domain> + use<> {
        (0..self.facts.len() as u32).map(Domain)
    }

    /// The domain once a bound has arrived that travels in this direction. `None` if no head is left.
    #[inline]
    pub fn narrow(&mut self, domain: Domain, way: Way, bound: Set) -> Metered<Option<Domain>> {
        match self.narrowed[way as usize].get(&(domain, bound)) {
            Some(&known) => Ok(Some(known)),
            None => self.work_out(domain, way, bound),
        }
    }

    #[cold]
    fn work_out(&mut self, domain: Domain, way: Way, bound: Set) -> Metered<Option<Domain>> {
        let Facts { mut bounds, lean, .. } = *self.facts(domain);
        bounds[way as usize] = self.sets.and(bounds[way as usize], bound)?;
        let between = self.sets.and(bounds[0], bounds[1])?;
        let nearest = if bounds[lean as usize] == Set::ALL { lean } else { lean.opposite() };
        let Some(head) = pick(self.signature, &self.sets, between, nearest, self.taste) else { return Ok(None) };
        let is_sole = self.sets.sole(between).is_some();
        let narrowed = if is_sole { self.only(head, lean) } else { self.intern(bounds, lean, head, false) };
        self.narrowed[way as usize].insert((domain, bound), narrowed);
        Ok(Some(narrowed))
    }

    /// The domain with just the head that is nearest to the bounds that travel this way, if one is.
    pub fn nearest(&mut self, domain: Domain, way: Way) -> Metered<Domain> {
        let Facts { bounds, lean, .. } = *self.facts(domain);
        if bounds[way as usize] == Set::ALL {
            return Ok(domain);
        }
        let nearest = self.sets.extremum(bounds[way as usize], way.opposite())?;
        Ok(nearest.map_or(domain, |head| self.only(head, lean)))
    }

    /// The domain that has just this head.
    pub fn only(&mut self, head: Head, lean: Way) -> Domain {
        self.intern([Way::Up, Way::Down].map(|way| Set::cone(head, way)), lean, head, true)
    }

    fn intern(&mut self, bounds: [Set; 2], lean: Way, head: Head, is_sole: bool) -> Domain {
        *self.by_bounds.entry((bounds, lean)).or_insert_with(|| {
            self.facts.push(Facts { bounds, lean, head, is_constant: self.signature.is_constant(head), is_sole });
            Domain(self.facts.len() as u32 - 1)
        })
    }
}

//! The first try at a large problem whose shapes have cycles: one pass, in which a constraint costs what it changes.
//!
//! Bounds on heads spread along the edges as these arrive. A variable takes the nearest head that fits at once, with
//! new variables for its arguments, and changes it if later bounds ask for that. In the end each variable in turn is
//! pinned to its head. Nothing is ever taken back, so a failure proves nothing: it only names suspects.

mod expand;
mod trace;

use std::collections::VecDeque;

use super::domains::{Domain, Domains, Facts};
use super::flat::Taste;
use super::sets::Set;
use crate::budget::{Meter, Metered, Unknown};
use crate::decompose::Flow;
use crate::graph::NONE;
use crate::signature::Way;
use crate::system::{Model, System};
use crate::terms::{Terms, Type};

/// Types can grow without end. The work for each constraint is limited, so that this shows early and in little memory.
const WORK_PER_CONSTRAINT: usize = 256;
/// A huge system gets only a quarter of that in all, beyond this much.
const SPARE_WORK: usize = 25_000_000;
/// Following an edge is one unit of work, and making a node, an argument or an edge is this many.
const WORK_TO_MAKE: usize = 4;
/// Room is set aside for this multiple of the system, which costs nothing until it is used.
const USUAL_GROWTH: usize = 4;
const WAYS: [Way; 2] = [Way::Up, Way::Down];

pub(super) struct Failure {
    /// Constraints that may have no solution.
    pub suspects: Vec<u32>,
    pub kept_growing: bool,
}

/// The system has no supertypes with arguments.
pub(super) fn solve(system: &System, taste: Taste, meter: &Meter) -> Metered<Result<Model, Failure>> {
    let mut spread = Spread::new(system, taste, meter);
    match spread.run() {
        Ok(()) => Ok(spread.model().ok_or(Failure { suspects: Vec::new(), kept_growing: false })),
        Err(Stop::Conflict(edge)) => Ok(Err(Failure { suspects: spread.behind_conflict(edge), kept_growing: false })),
        Err(Stop::TooLarge) => Ok(Err(Failure { suspects: spread.behind_growth(), kept_growing: true })),
        Err(Stop::Budget(why)) => Err(*why),
    }
}

enum Stop {
    /// This edge cannot hold.
    Conflict(u32),
    TooLarge,
    Budget(Box<Unknown>),
}

impl From<Unknown> for Stop {
    #[cold]
    fn from(why: Unknown) -> Stop {
        Stop::Budget(Box::new(why))
    }
}

#[derive(Clone, Copy)]
struct Node {
    domain: Domain,
    /// The newest edge that leads up from it, and the newest that leads down.
    newest: [u32; 2],
    /// The term or constant that it is at present. A variable without bounds is itself, and so is a term.
    value: Type,
}

impl Node {
    fn new(ty: Type, domain: Domain) -> Node {
        Node { domain, newest: [NONE; 2], value: ty }
    }
}

#[derive(Clone, Copy)]
struct Edge {
    /// Where it leads going up, and going down.
    ends: [Type; 2],
    /// The next in the list of edges that lead up from its lower end, and down from its upper end.
    older: [u32; 2],
    /// How many nodes there were when it was last decomposed.
    decomposed: u32,
    /// The constraint that it is, or whose arguments it relates at some depth.
    constraint: u32,
}

/// A change that has yet to be passed along a node's edges in one direction.
#[derive(Clone, Copy)]
struct News {
    node: Type,
    way: Way,
    has_new_term: bool,
}

struct Spread<'a> {
    system: &'a System<'a>,
    meter: &'a Meter,
    domains: Domains<'a>,
    terms: Terms,
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    /// The edges from this one on are not yet linked to their ends.
    linked: usize,
    news: VecDeque<News>,
    flows: Vec<Flow>,
    /// Once pinning has begun: variables whose head has changed, and whose turn may have passed.
    revisit: Option<Vec<Type>>,
    work: usize,
    allowance: usize,
}

impl<'a> Spread<'a> {
    fn new(system: &'a System, taste: Taste, meter: &'a Meter) -> Spread<'a> {
        let mut domains = Domains::new(system.signature, taste, meter);
        let node = |ty: Type| {
            Node::new(ty, system.terms.head(ty).map_or(Domain::open(Way::Up), |head| domains.only(head, Way::Up)))
        };
        let mut nodes = Vec::with_capacity(USUAL_GROWTH * system.terms.len());
        nodes.extend(system.terms.all().map(node));
        Spread {
            system,
            meter,
            domains,
            terms: system.terms.with_room(USUAL_GROWTH),
            nodes,
            edges: Vec::with_capacity(USUAL_GROWTH * system.pairs.len()),
            linked: 0,
            news: VecDeque::new(),
            flows: Vec::new(),
            revisit: None,
            work: 0,
            allowance: system.size(),
        }
    }

    fn run(&mut self) -> Result<(), Stop> {
        let most_work = self.allowance + SPARE_WORK + WORK_PER_CONSTRAINT / 4 * self.system.pairs.len();
        for (index, &(low, high)) in (0..).zip(self.system.pairs.iter()) {
            self.allowance = most_work.min(self.allowance + WORK_PER_CONSTRAINT);
            self.post(low, high, index);
            self.settle()?;
        }
        self.revisit = Some(Vec::new());
        // Heads with arguments bring new bounds, so they come first. A variable with no bound on the side that it
        // leans to comes last, and makes do with what the others leave it.
        self.pin_all(|facts| !facts.is_constant)?;
        self.pin_all(|facts| facts.bounds[facts.lean as usize] != Set::ALL)?;
        self.pin_all(|_| true)
    }

    fn pin_all(&mut self, is_due: impl Fn(&Facts) -> bool) -> Result<(), Stop> {
        for slot in 0..self.nodes.len() {
            let mut next = Some(Type::at(slot));
            while let Some(variable) = next {
                let domain = self.nodes[variable.index()].domain;
                let facts = self.domains.facts(domain);
                if !facts.is_sole && !domain.is_open() && is_due(facts) {
                    let pinned = self.domains.only(facts.head, facts.lean);
                    self.change(variable, pinned);
                    self.settle()?;
                }
                next = self.revisit.as_mut().and_then(Vec::pop);
            }
        }
        Ok(())
    }

    #[inline]
    fn post(&mut self, low: Type, high: Type, constraint: u32) {
        self.work += WORK_TO_MAKE;
        self.edges.push(Edge { ends: [high, low], older: [NONE; 2], decomposed: 0, constraint });
    }

    /// Links the new edges and passes on the news, until there are none.
    #[inline]
    fn settle(&mut self) -> Result<(), Stop> {
        while self.work <= self.allowance {
            let before = self.work;
            if self.linked < self.edges.len() {
                self.link()?;
            } else if let Some(news) = self.news.pop_front() {
                self.pass_on(news)?;
            } else {
                return Ok(());
            }
            self.meter.tick(1 + (self.work - before) / WORK_TO_MAKE)?;
        }
        Err(Stop::TooLarge)
    }

    #[inline]
    fn link(&mut self) -> Result<(), Stop> {
        let (edge, ends @ [high, low]) = (self.linked as u32, self.edges[self.linked].ends);
        self.linked += 1;
        if let Some((low, high)) = low.constant().zip(high.constant()) {
            return if self.system.signature.order().is_below(low, high) { Ok(()) } else { Err(Stop::Conflict(edge)) };
        }
        let upwards = self.bound(low, Way::Up);
        self.narrow(high, Way::Up, upwards, edge)?;
        self.narrow(low, Way::Down, self.bound(high, Way::Down), edge)?;
        // The lower end may be left with one head, which is news for the upper.
        if self.bound(low, Way::Up) != upwards {
            self.narrow(high, Way::Up, self.bound(low, Way::Up), edge)?;
        }
        for way in WAYS {
            if let Some(from) = ends[way.opposite() as usize].slot() {
                let newest = &mut self.nodes[from].newest[way as usize];
                self.edges[edge as usize].older[way as usize] = std::mem::replace(newest, edge);
            }
        }
        self.decompose(edge)
    }

    #[inline]
    fn pass_on(&mut self, News { node, way, has_new_term }: News) -> Result<(), Stop> {
        let (bound, mut edge) = (self.bound(node, way), self.nodes[node.index()].newest[way as usize]);
        while let Some(&Edge { ends, older, .. }) = self.edges.get(edge as usize) {
            self.work += 1;
            self.narrow(ends[way as usize], way, bound, edge)?;
            if has_new_term {
                self.decompose(edge)?;
            }
            edge = older[way as usize];
        }
        Ok(())
    }

    /// The heads that are left to the neighbours of `ty` in this direction.
    #[inline]
    fn bound(&self, ty: Type, way: Way) -> Set {
        match ty.constant() {
            Some(head) => Set::cone(head, way),
            None => self.domains.facts(self.nodes[ty.index()].domain).bounds[way as usize],
        }
    }

    /// A constant is left alone: the bound that it sends the other way meets the same conflict.
    #[inline(always)]
    fn narrow(&mut self, ty: Type, way: Way, bound: Set, edge: u32) -> Result<(), Stop> {
        let Some(slot) = ty.slot().filter(|_| bound != Set::ALL) else { return Ok(()) };
        let domain = self.nodes[slot].domain;
        if self.domains.facts(domain).bounds[way as usize] != bound {
            let narrowed = self.domains.narrow(domain, way, bound)?.ok_or(Stop::Conflict(edge))?;
            if narrowed != domain {
                self.change(ty, narrowed);
            }
        }
        Ok(())
    }

    fn change(&mut self, variable: Type, domain: Domain) {
        let before = std::mem::replace(&mut self.nodes[variable.index()].domain, domain);
        let (old, new) = (*self.domains.facts(before), *self.domains.facts(domain));
        let has_new_head = before.is_open() || old.head != new.head;
        if has_new_head {
            self.give_head(variable, &new);
            if let Some(revisit) = self.revisit.as_mut().filter(|_| !new.is_sole) {
                revisit.push(variable);
            }
        }
        let has_new_term = has_new_head && !new.is_constant;
        for way in WAYS {
            if has_new_term || old.bounds[way as usize] != new.bounds[way as usize] {
                self.announce(variable, way, has_new_term);
            }
        }
    }

    #[inline]
    fn announce(&mut self, node: Type, way: Way, has_new_term: bool) {
        if self.nodes[node.index()].newest[way as usize] != NONE {
            self.news.push_back(News { node, way, has_new_term });
        }
    }
}

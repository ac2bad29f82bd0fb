//! Tiuryn and Wand's (1993) automaton as a safety game, solved without listing its states.
//!
//! A position is a class, and a head for each of its nodes that respects its inequalities. Each move leads to a class
//! in which some nodes are pinned to heads of the position before. We win by answering every move for ever. Each class
//! gets one incremental SAT solver once a quick [`Attempt`] fails; when a move has no answer, the pins to blame become
//! a clause of the class before.

use std::collections::hash_map::Entry;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::attempt::Attempt;
use super::choice::Choice;
use super::sat::Sat;
use crate::budget::{Meter, Metered, Unknown};
use crate::head::Head;
use crate::signature::Order;

/// Bounds the memory of a strategy: about a gibibyte.
const MOST_STORED_HEADS: usize = 100_000_000;

/// The game's board. Classes are asked for as play reaches them.
pub(crate) trait Arena {
    fn class(&mut self, id: u32) -> Metered<Class>;
}

pub(crate) struct Class {
    /// For each node, its possible heads in the order of their ranks.
    pub domains: Vec<std::rc::Rc<[Head]>>,
    pub edges: Vec<(u32, u32)>,
    pub moves: Vec<Move>,
}

pub(crate) struct Move {
    pub target: u32,
    /// A node of the target, and the node here whose head it takes.
    pub pins: Vec<(u32, u32)>,
}

/// A class, with heads that some of its nodes must have.
pub(crate) type Demand = (u32, Box<[(u32, Head)]>);

/// Our answer to a demand.
#[derive(Clone, Default)]
pub(crate) struct Position {
    pub class: u32,
    pub heads: Vec<Head>,
    /// For each move of the class, the position that answers it.
    pub next: Vec<u32>,
}

#[derive(Default)]
struct Goal {
    /// Stale, with no heads, until the goal is solved and after its answer is refuted.
    position: Position,
    /// The pins that cannot hold together, once the goal has failed.
    blame: Option<Vec<u32>>,
    /// The goals that have led here, each with its move. An entry counts while that move still leads here.
    askers: Vec<(u32, u32)>,
}

struct Table<'a> {
    class: Class,
    /// It knows only the class's inequalities, so it is dropped once a position has been refuted.
    attempt: Option<Attempt>,
    solver: Option<(Sat<'a>, Vec<Choice>)>,
}

impl<'a> Table<'a> {
    /// Adds the solver's size to `stored` when it is made.
    fn solver(&mut self, order: &Order, meter: &'a Meter, stored: &mut usize) -> Metered<&mut (Sat<'a>, Vec<Choice>)> {
        if self.solver.is_none() {
            let (mut sat, mut choices) = (Sat::new(meter), Vec::with_capacity(self.class.domains.len()));
            for domain in &self.class.domains {
                meter.tick(4 * domain.len())?;
                *stored += 32 * domain.len();
                choices.push(Choice::among(&mut sat, domain.iter().copied()));
            }
            for &(low, high) in &self.class.edges {
                choices[low as usize].below(&choices[high as usize], sat.truth, &mut sat, order, meter)?;
            }
            *stored += 16 * sat.clauses() + (1 << 13);
            self.solver = Some((sat, choices));
        }
        Ok(self.solver.as_mut().expect("it was just made"))
    }
}

struct Game<'a, A> {
    arena: &'a mut A,
    order: &'a Order,
    meter: &'a Meter,
    tables: FxHashMap<u32, Table<'a>>,
    goals: IndexMap<Demand, Goal, FxBuildHasher>,
    todo: Vec<u32>,
    stored: usize,
}

/// A set of positions that is closed under moves. The first ones answer `starts`, which differ. `None` if we lose.
pub(crate) fn play(
    arena: &mut impl Arena,
    starts: Vec<Demand>,
    order: &Order,
    meter: &Meter,
) -> Metered<Option<Vec<Position>>> {
    let roots = starts.len() as u32;
    let goals = starts.into_iter().map(|demand| (demand, Goal::default())).collect();
    let mut game =
        Game { arena, order, meter, tables: FxHashMap::default(), goals, todo: (0..roots).collect(), stored: 0 };
    while let Some(goal) = game.todo.pop() {
        meter.tick(1)?;
        let Goal { position, blame, .. } = &game.goals[goal as usize];
        if blame.is_some() || !position.heads.is_empty() || (goal >= roots && game.askers(goal).next().is_none()) {
            continue;
        }
        if !game.answer(goal)? {
            if goal < roots {
                return Ok(None);
            }
            for (asker, step) in game.askers(goal).collect::<Vec<_>>() {
                game.refute(asker, step, goal)?;
            }
        }
    }
    Ok(Some(game.strategy(roots)))
}

impl<'a, A: Arena> Game<'a, A> {
    fn askers(&self, goal: u32) -> impl Iterator<Item = (u32, u32)> {
        let current = move |&(asker, step): &(u32, u32)| {
            self.goals[asker as usize].position.next.get(step as usize) == Some(&goal)
        };
        self.goals[goal as usize].askers.iter().rev().copied().filter(current)
    }

    /// The heads of a position that meets the demand, or else the pinned nodes to blame.
    fn heads(&mut self, (class, pins): &Demand) -> Metered<Result<Vec<Head>, Vec<u32>>> {
        if self.stored > MOST_STORED_HEADS {
            return Err(Unknown::Limit("the game outgrew its limit of memory"));
        }
        let table = match self.tables.entry(*class) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => {
                let class = self.arena.class(*class)?;
                self.meter.tick(class.domains.len() + class.edges.len())?;
                self.stored += 16 * class.domains.len() + 4 * class.edges.len() + 256;
                place.insert(Table { attempt: Attempt::new(&class, self.order), solver: None, class })
            }
        };
        if let Some(heads) = table.attempt.as_mut().map_or(Ok(None), |attempt| attempt.solve(pins, self.meter))? {
            return Ok(Ok(heads));
        }
        let (sat, choices) = table.solver(self.order, self.meter, &mut self.stored)?;
        let assumptions: Vec<_> = pins.iter().map(|&(node, head)| choices[node as usize].literal(sat, head)).collect();
        if sat.solve(&assumptions)? {
            return Ok(Ok(choices.iter().filter_map(|choice| Some(choice.chosen(sat)?.head)).collect()));
        }
        let failed: FxHashSet<_> = sat.failed().into_iter().collect();
        let blamed = pins.iter().zip(&assumptions).filter(|(_, literal)| failed.contains(literal));
        Ok(Err(blamed.map(|(pin, _)| pin.0).collect()))
    }

    /// Finds a position for a goal and asks for its moves, or notes the pins to blame and gives false.
    fn answer(&mut self, goal: u32) -> Metered<bool> {
        let demand = self.goals.get_index(goal as usize).expect("goals are never removed").0.clone();
        let heads = match self.heads(&demand)? {
            Ok(heads) => heads,
            Err(blame) => {
                self.goals[goal as usize].blame = Some(blame);
                return Ok(false);
            }
        };
        let (class, moves) = (demand.0, &self.tables[&demand.0].class.moves);
        let mut next = Vec::with_capacity(moves.len());
        for (step, Move { target, pins }) in (0..).zip(moves.iter()) {
            self.meter.tick(1 + pins.len())?;
            self.stored += 2 * pins.len() + 32;
            let entry =
                self.goals.entry((*target, pins.iter().map(|&(to, from)| (to, heads[from as usize])).collect()));
            next.push(entry.index() as u32);
            entry.or_default().askers.push((goal, step));
        }
        self.stored += heads.len();
        let lost = (0..)
            .zip(&next)
            .find(|&(_, &child)| self.goals[child as usize].blame.is_some())
            .map(|(step, &child)| (step, child));
        self.todo.extend(next.iter().filter(|_| lost.is_none()));
        // A class without nodes gets one head all the same, to mark the goal as answered.
        let heads = if heads.is_empty() { vec![Head::FUNCTION] } else { heads };
        self.goals[goal as usize].position = Position { class, heads, next };
        lost.into_iter().try_for_each(|(step, child)| self.refute(goal, step, child))?;
        Ok(true)
    }

    /// The position of `goal` loses, because its move `step` leads to a goal that has failed.
    fn refute(&mut self, goal: u32, step: u32, failed: u32) -> Metered<()> {
        let position = std::mem::take(&mut self.goals[goal as usize].position);
        let Some(table) = self.tables.get_mut(&position.class).filter(|_| !position.heads.is_empty()) else {
            return Ok(());
        };
        let blame: FxHashSet<u32> = self.goals[failed as usize].blame.iter().flatten().copied().collect();
        let pins = table.class.moves[step as usize].pins.iter();
        let sources: Vec<usize> = pins.filter(|(to, _)| blame.contains(to)).map(|&(_, from)| from as usize).collect();
        table.attempt = None;
        let (sat, choices) = table.solver(self.order, self.meter, &mut self.stored)?;
        let clause: Vec<_> =
            sources.into_iter().map(|from| !choices[from].literal(sat, position.heads[from])).collect();
        sat.add(clause);
        self.todo.push(goal);
        Ok(())
    }

    /// The positions that play can reach, numbered afresh.
    fn strategy(mut self, roots: u32) -> Vec<Position> {
        let mut reached: indexmap::IndexSet<u32, FxBuildHasher> = (0..roots).collect();
        let mut positions = Vec::new();
        while let Some(&goal) = reached.get_index(positions.len()) {
            let mut position = std::mem::take(&mut self.goals[goal as usize].position);
            position.next.iter_mut().for_each(|next| *next = reached.insert_full(*next).0 as u32);
            positions.push(position);
        }
        positions
    }
}

//! Bettering a solution of one independent part, one variable at a time, until nothing can be.

use super::conditions::{Condition, decide_under, grounded};
use super::escape::{Escape, Escapes, Finder, Rival};
use super::extremal::extremal;
use crate::budget::{Meter, Metered, Unknown};
use crate::check::Comparison;
use crate::closure::{Closure, Purpose};
use crate::engine::Wish;
use crate::exact::inhabit::Inhabitants;
use crate::exact::states::States;
use crate::handle::Id;
use crate::head::Label;
use crate::solution::Optimality;
use crate::system::{Model, System, Verdict};
use crate::terms::Terms;

/// A value that has grown this often is taken to be on an endless descent: `top`, `list(top)`, `list(list(top))`.
const MOST_GROWTH: usize = 12;

pub(crate) struct Best {
    /// Its preferred variables have no free parts.
    pub model: Model,
    /// For each wish, whether its value is known to be as good as in any solution.
    extreme: Vec<bool>,
    /// No solution betters it.
    pub optimal: bool,
}

pub(crate) struct Improver<'a, 'b> {
    system: System<'a>,
    wishes: &'b [Wish],
    states: States<'a>,
    spare_field: Label,
    /// For each wish, the best type that fits its bounds, if one is.
    ideals: Vec<Option<Model>>,
    /// A search ended at a limit, and so proved nothing.
    undecided: bool,
}

impl<'a, 'b> Improver<'a, 'b> {
    /// The system must have a solution.
    pub fn new(system: &System<'a>, wishes: &'b [Wish], meter: &'a Meter) -> Metered<Improver<'a, 'b>> {
        let mut system = system.clone();
        // No file can write a field with a line break in its name.
        let spare_field = system.terms.to_mut().field("\n");
        let (closure, terms) = Closure::of(&system, Purpose::Check, meter)?;
        let mut states = States::new(&system, terms, &closure, meter)?;
        states.narrow(&closure)?;
        let mut inhabitants = Inhabitants::new(system.rules.recursive);
        let mut ideals = Vec::new();
        for &(variable, way) in wishes {
            let state = states.of(variable)?;
            ideals.push(extremal(&mut states, &mut inhabitants, state, way)?);
        }
        Ok(Improver { system, wishes, states, spare_field, ideals, undecided: false })
    }

    /// A solution that no other betters, and that is as good as some solution of the conditions.
    pub fn best(&mut self, conditions: &[Condition]) -> Metered<Option<Best>> {
        let Some(model) = self.solve(conditions)? else { return Ok(None) };
        let mut best = Best { model, extreme: vec![false; self.wishes.len()], optimal: true };
        self.undecided = false;
        // Usually every variable can have its ideal at once.
        let at_once: Vec<Condition> =
            (0..self.wishes.len()).map(|at| self.ideal(at).unwrap_or_else(|| self.held(&best.model, at))).collect();
        if let Some(model) = self.solve(&at_once)? {
            best.model = model;
        }
        for at in 0..self.wishes.len() {
            self.better(&mut best, at)?;
        }
        let values = best.model.graph.excerpt(self.wishes.iter().map(|wish| wish.0.through(&best.model.values)));
        best.optimal &= !self.undecided && values.graph.variables().next().is_none();
        Ok(Some(best))
    }

    /// Betters one variable as far as it goes, while no other gets worse.
    fn better(&mut self, best: &mut Best, at: usize) -> Metered<()> {
        let variable = self.wishes[at].0;
        let (mut growth, mut short) = (0, None);
        let mut ideal = self.ideal(at);
        loop {
            let present = best.model.graph.excerpt([variable.through(&best.model.values)]);
            if self.ideals[at].as_ref().is_some_and(|ideal| self.is_same(ideal, &present)) {
                best.extreme[at] = true;
                return Ok(());
            }
            let escapes = self.escapes(&best.model, at, Rival::Better)?;
            let (endless, bounded): (Vec<Escape>, Vec<Escape>) =
                escapes.all.into_iter().partition(|escape| escape.endless);
            let steps = ideal.take().into_iter().chain(bounded.into_iter().map(Condition::Escapes));
            let Some(model) = self.first_rival(&best.model, steps)? else {
                let unbounded = self.first_rival(&best.model, endless.into_iter().map(Condition::Escapes))?.is_some();
                best.optimal &= escapes.complete && !unbounded;
                return Ok(());
            };
            if model.graph.excerpt([variable.through(&model.values)]).graph.len() > present.graph.len() {
                let short = short.get_or_insert_with(|| best.model.clone());
                growth += 1;
                if growth > MOST_GROWTH + self.system.terms.len() {
                    // No value on the way is best, and the first reads best.
                    (best.model, best.optimal) = (std::mem::take(short), false);
                    return Ok(());
                }
            }
            best.model = model;
        }
    }

    /// A solution that is no worse than `model`, and satisfies the first of the steps that allows one.
    fn first_rival(&mut self, model: &Model, steps: impl Iterator<Item = Condition>) -> Metered<Option<Model>> {
        let mut conditions = Vec::new();
        for step in steps {
            conditions.extend((conditions.len()..self.wishes.len()).map(|at| self.held(model, at)));
            conditions.push(step);
            if let Some(rival) = self.solve(&conditions)? {
                return Ok(Some(rival));
            }
            conditions.pop();
        }
        Ok(None)
    }

    /// What is proved of a solution. Looks for incomparable ones only if `thorough`.
    pub fn judge(&mut self, best: &Best, thorough: bool) -> Metered<Optimality> {
        if !best.optimal {
            return Ok(Optimality::Unproven);
        }
        let mut complete = true;
        for at in (0..self.wishes.len()).filter(|&at| !best.extreme[at]) {
            if !thorough {
                return Ok(Optimality::Optimal);
            }
            let escapes = self.escapes(&best.model, at, Rival::NotWorse)?;
            complete &= escapes.complete;
            for escape in escapes.all {
                if self.solve(&[Condition::Escapes(escape)])?.is_some() {
                    return Ok(Optimality::OneOfSeveral);
                }
            }
        }
        Ok(if complete && !self.undecided { Optimality::Extreme } else { Optimality::Optimal })
    }

    /// Splits the solutions that `best` is not as good as into regions, each given by conditions. Also says whether
    /// the regions hold them all.
    pub fn regions_beside(&mut self, best: &Best) -> Metered<(Vec<Vec<Condition>>, bool)> {
        let (mut regions, mut complete) = (Vec::new(), true);
        let mut earlier_no_better = Vec::new();
        for at in (0..self.wishes.len()).filter(|&at| !best.extreme[at]) {
            let escapes = self.escapes(&best.model, at, Rival::NotWorse)?;
            complete &= escapes.complete;
            self.states.meter.tick(escapes.all.len() * earlier_no_better.len())?;
            for escape in escapes.all {
                regions.push([&earlier_no_better[..], &[Condition::Escapes(escape)]].concat());
            }
            if let Condition::Beyond(variable, way, value) = self.held(&best.model, at) {
                earlier_no_better.push(Condition::Beyond(variable, way.opposite(), value));
            }
        }
        Ok((regions, complete))
    }

    /// Whether two solutions give the preferred variables the same types.
    pub fn agree(&self, a: &Model, b: &Model) -> bool {
        let value = |model: &Model, variable: Id| model.graph.excerpt([variable.through(&model.values)]);
        self.wishes.iter().all(|&(variable, _)| self.is_same(&value(a, variable), &value(b, variable)))
    }

    /// An arena with the fields that its conditions name.
    pub fn fields(&self) -> Terms {
        self.states.terms.sibling()
    }

    pub fn is_undecided(&self) -> bool {
        self.undecided
    }

    /// Compares two models of one value each.
    fn is_same(&self, a: &Model, b: &Model) -> bool {
        let mut graph = a.graph.clone();
        let (a, b) = (a.values[0], graph.append(b)[0]);
        let mut comparison = Comparison::new(self.system.signature);
        [(a, b), (b, a)]
            .into_iter()
            .all(|(low, high)| comparison.holds(&mut graph, low, high, self.states.meter) == Ok(true))
    }

    fn ideal(&self, at: usize) -> Option<Condition> {
        self.ideals[at].clone().map(|ideal| Condition::Beyond(self.wishes[at].0, self.wishes[at].1, ideal))
    }

    fn held(&self, model: &Model, at: usize) -> Condition {
        Condition::no_worse(model, self.wishes[at])
    }

    fn escapes(&mut self, model: &Model, at: usize, rival: Rival) -> Metered<Escapes> {
        let (variable, way) = self.wishes[at];
        let mut finder = Finder { states: &mut self.states, graph: &model.graph, rival, spare_field: self.spare_field };
        finder.escapes(variable, variable.through(&model.values), way)
    }

    fn solve(&mut self, conditions: &[Condition]) -> Metered<Option<Model>> {
        // Supertypes bring in fields as they are looked at, and a condition names them by their numbers.
        self.system.terms.to_mut().share_fields(&self.states.terms);
        let wishes = if conditions.is_empty() { self.wishes } else { &[] };
        match decide_under(&self.system, conditions, wishes, self.states.meter).map(|found| found.0) {
            Ok(Verdict::Sat(model)) => {
                self.states.terms.share_fields(&model.graph);
                Ok(Some(grounded(&self.system, self.wishes, model)))
            }
            Ok(Verdict::Unsat(_)) => Ok(None),
            Ok(Verdict::Omitted) | Err(Unknown::Limit(_)) => {
                self.undecided = true;
                Ok(None)
            }
            Err(stop) => Err(stop),
        }
    }
}

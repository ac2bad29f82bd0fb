//! All that a solver is asked beyond `solve`. A request and its reply cross as JSON.

use std::collections::HashMap;

use serde::Deserialize;
use serde_json::{Value, json};
use subsolve::{Entailment, Type, Unknown};

use crate::generic::Generic;
use crate::import::Checked;
use crate::layer::{Export, Types};
use crate::solver::{Scope, Solver};
use crate::{Clock, Result, Verdict};

/// Inequalities come as types in pairs. An `usize` is an origin, unless it is said to be something else.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Request {
    Fresh(()),
    Adopt(Types, usize),
    HasClash(()),
    Check(()),
    Conflicts(()),
    SolveSince(()),
    WouldHold(Types),
    Bounds(Types),
    Candidates(Types),
    /// At most so many for each part.
    BestSolutions(usize),
    Simplified(Types),
    /// So many hidden variables, and then the goal.
    Entails(Types, usize),
    IsSubtype(Types),
    Join(Types),
    Meet(Types),
    Rigids(Generic),
    Call(Generic, usize),
    MostSpecific(Vec<Generic>, Types),
    EnterLevel(()),
    Generalise(Types, String),
    /// A scheme's number, and an origin.
    Instantiate(usize, usize),
    /// The numbers of two schemes.
    IsMoreGeneral(usize, usize, String),
}

pub enum Failure {
    Refused(String),
    Unknown(Unknown),
}

impl From<String> for Failure {
    fn from(message: String) -> Failure {
        Failure::Refused(message)
    }
}

impl From<Unknown> for Failure {
    fn from(why: Unknown) -> Failure {
        Failure::Unknown(why)
    }
}

pub type Reply = std::result::Result<Value, Failure>;

pub fn only(types: Vec<Type>) -> Result<Type> {
    if let [only] = types[..] { Ok(only) } else { Err("expected one type".to_owned()) }
}

fn pairs(sides: &[Type]) -> Vec<(Type, Type)> {
    sides.chunks_exact(2).map(|pair| (pair[0], pair[1])).collect()
}

impl Solver {
    /// Gives `{"value": ...}`, or `{"unknown": reason}`.
    pub fn ask(&mut self, request: &str, clock: &impl Clock) -> Result<String> {
        let request = serde_json::from_str(request).map_err(|error| error.to_string())?;
        match self.reply(request, clock) {
            Ok(value) => Ok(format!("{{\"value\":{value}}}")),
            Err(Failure::Unknown(why)) => Ok(json!({"unknown": clock.reason(&why)}).to_string()),
            Err(Failure::Refused(message)) => Err(message),
        }
    }

    fn reply(&mut self, request: Request, clock: &impl Clock) -> Reply {
        let budget = &clock.budget();
        let unsolved = |own: &Solver, conflict| Verdict::unsolved(&conflict, (&own.solver, &own.names), |&it| it);
        Ok(match request {
            Request::Fresh(()) => {
                let variable = self.solver.fresh();
                json!(self.names.name(variable))
            }
            Request::Adopt(types, origin) => {
                let (checked, mut copies) = (Checked::new(&types, self.solver.signature())?, HashMap::new());
                let adopted = checked.build(&mut self.solver, origin, |solver, name| {
                    *copies.entry(name.to_owned()).or_insert_with(|| solver.fresh())
                });
                json!(self.export(adopted))
            }
            Request::HasClash(()) => json!(self.solver.has_clash()),
            Request::Check(()) => json!(self.solver.check().map(|conflict| unsolved(self, conflict))),
            Request::Conflicts(()) => {
                json!(self.solver.conflicts(budget)?.into_iter().map(|it| unsolved(self, it)).collect::<Vec<_>>())
            }
            Request::SolveSince(()) => {
                let mut marks =
                    self.scopes.iter().filter_map(|it| if let Scope::Trial(mark) = &it.0 { Some(mark) } else { None });
                let mark = marks.next_back().ok_or_else(|| "nothing has been pushed".to_owned())?;
                let answer = self.solver.solve_since(mark, budget);
                json!(Verdict::new(answer, (&self.solver, &self.names), |&origin| origin, clock))
            }
            Request::WouldHold(sides) => return self.aside(|own| own.would_hold(&sides, clock)),
            Request::Bounds(ty) => {
                let ty = only(self.build(&ty)?)?;
                let (below, above) = self.solver.bounds(ty);
                json!([self.export(below), self.export(above)])
            }
            Request::Candidates(ty) => {
                let ty = only(self.build(&ty)?)?;
                let heads = self.solver.candidates(ty).into_iter();
                json!(heads.map(|head| self.solver.signature().name(head)).collect::<Vec<_>>())
            }
            Request::BestSolutions(most) => return self.best_solutions(most, clock),
            Request::Simplified(keep) => return self.aside(|own| own.simplified(&keep, clock)),
            Request::Entails(types, hidden) => return self.aside(|own| own.entails(&types, hidden, clock)),
            Request::IsSubtype(sides) => return self.is_subtype(&sides, budget),
            Request::Join(types) => return self.bound(&types, subsolve::Solution::join, budget),
            Request::Meet(types) => return self.bound(&types, subsolve::Solution::meet, budget),
            Request::Rigids(generic) => return self.rigids(&generic),
            Request::Call(generic, origin) => return self.call(&generic, origin),
            Request::MostSpecific(all, wanted) => return self.aside(|own| own.most_specific(&all, &wanted, budget)),
            Request::EnterLevel(()) => {
                let level = self.solver.enter_level();
                self.open(Scope::Level(level));
                Value::Null
            }
            Request::Generalise(ty, quantify) => return self.generalise(&ty, &quantify, budget),
            Request::Instantiate(scheme, origin) => return self.instantiate(scheme, origin),
            Request::IsMoreGeneral(general, special, by) => return self.compare([general, special], &by, budget),
        })
    }

    fn would_hold(&mut self, sides: &Types, clock: &impl Clock) -> Reply {
        let pairs = pairs(&self.build(sides)?);
        Ok(json!(self.solver.would_hold(&clock.budget(), |trial| trial.subtypes(pairs, 0))?))
    }

    /// For each part, its solutions and whether those are all.
    fn best_solutions(&self, most: usize, clock: &impl Clock) -> Reply {
        let (budget, mut parts) = (clock.budget(), Vec::new());
        for mut part in self.solver.best_solutions(&budget)? {
            let names = part.variables().filter_map(|ty| Some((self.names.of(ty)?, ty))).collect();
            let mut solutions = Vec::new();
            // One past the limit is asked for, to learn whether there is another.
            let is_complete = loop {
                match part.next(&budget)? {
                    Some(solution) if solutions.len() < most => solutions.push(Verdict::solved(&solution, &names)),
                    more => break more.is_none() && part.is_complete(),
                }
            };
            parts.push((solutions, is_complete));
        }
        Ok(json!(parts))
    }

    fn simplified(&mut self, keep: &Types, clock: &impl Clock) -> Reply {
        let keep = self.build(keep)?;
        let (simpler, kept) = self.solver.simplified(&keep, &clock.budget())?;
        let names: HashMap<Type, Option<&str>> =
            kept.into_iter().zip(keep.iter().map(|&ty| self.names.of(ty))).collect();
        let sides = simpler.constraints().flat_map(|(low, high, _)| [low, high]).map(|ty| simpler.type_ref(ty));
        Ok(json!(Export::all(sides, |ty| Some(names.get(&ty).copied()??.to_owned()))))
    }

    /// A counterexample, or null.
    fn entails(&mut self, types: &Types, hidden: usize, clock: &impl Clock) -> Reply {
        let known = self.names.len();
        let types = self.build(types)?;
        let (hidden, goal) = types.split_at(hidden.min(types.len()));
        if let Some((name, _)) = self.names.iter().take(known).find(|(_, ty)| hidden.contains(ty)) {
            return Err(format!("`'{name}` is a variable of the solver, so it cannot be hidden").into());
        }
        match self.solver.entails(&pairs(goal), hidden, &clock.budget()) {
            Entailment::Yes => Ok(Value::Null),
            Entailment::No(solution) => {
                let given = self.names.iter().filter(|(_, ty)| !hidden.contains(ty)).collect();
                Ok(json!(Verdict::solved(&solution, &given)))
            }
            Entailment::Unknown(why) => Err(why.into()),
        }
    }
}

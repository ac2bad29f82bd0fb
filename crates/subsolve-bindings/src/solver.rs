//! A solver whose variables go by name, and whose origins are numbers.

use subsolve::{Level, Preference, Scheme, Snapshot, Type};

use crate::import::Checked;
use crate::layer::{Export, Types};
use crate::names::Names;
use crate::{Clock, Declarations, Result, Verdict};

/// The constraints of one system.
pub struct Solver {
    pub(crate) solver: subsolve::Solver<usize>,
    pub(crate) names: Names,
    /// Those that are still valid, by their rising numbers.
    pub(crate) schemes: Vec<(usize, Scheme<usize>)>,
    pub(crate) schemes_made: usize,
    /// What is open, with the numbers of names and schemes at its start.
    pub(crate) scopes: Vec<(Scope, [usize; 2])>,
}

pub(crate) enum Scope {
    Trial(Snapshot),
    Level(Level),
}

impl Solver {
    /// A solver with no constraints.
    pub fn new(declarations: &mut Declarations, recursive: bool) -> Result<Solver> {
        let mut solver = subsolve::Solver::new(declarations.signature()?);
        solver.set_recursive(recursive);
        declarations.features.iter().for_each(|&feature| solver.allow(feature));
        Ok(Solver { solver, names: Names::default(), schemes: Vec::new(), schemes_made: 0, scopes: Vec::new() })
    }

    /// Takes in what has been declared since.
    pub fn follow(&mut self, declarations: &mut Declarations) -> Result<()> {
        let own = self.solver.signature();
        if let Some(name) = own.rigids().map(|rigid| own.name(rigid)).find(|name| declarations.has(name)) {
            return Err(format!("`{name}` is declared in the order, and is a rigid variable of this solver"));
        }
        self.solver.set_signature(declarations.signature()?);
        Ok(())
    }

    /// Relates two types by `<:`, `=` or `instance`.
    pub fn add(&mut self, sides: &Types, relation: &str, origin: usize) -> Result<()> {
        if relation == "instance" && self.scopes.iter().any(|scope| matches!(scope.0, Scope::Level(_))) {
            return Err("a scheme cannot hold an `instance` constraint".to_owned());
        }
        let [low, high] = self.build(sides)?[..] else { return Err("a constraint has two sides".to_owned()) };
        match relation {
            "=" => self.solver.equal(low, high, origin),
            "instance" => self.solver.instance(low, high, origin),
            _ => self.solver.subtype(low, high, origin),
        }
        Ok(())
    }

    /// Asks for a low or a high type for a variable.
    pub fn prefer(&mut self, name: &str, low: bool) {
        let variable = self.names.variable(name, || self.solver.fresh());
        self.solver.prefer(variable, if low { Preference::Low } else { Preference::High });
    }

    /// Marks the present state.
    pub fn snapshot(&mut self) {
        let snapshot = self.solver.snapshot();
        self.open(Scope::Trial(snapshot));
    }

    /// Drops the last mark, with any level that is still open in it; and unless told to `keep` it, all that was added.
    pub fn end_snapshot(&mut self, keep: bool) -> Result<()> {
        let last = self.scopes.iter().rposition(|scope| matches!(scope.0, Scope::Trial(_)));
        let Some((Scope::Trial(snapshot), start)) = last.and_then(|at| self.scopes.drain(at..).next()) else {
            return Err("nothing has been pushed".to_owned());
        };
        if keep {
            self.solver.commit(snapshot);
        } else {
            self.solver.rollback(snapshot);
            self.forget_since(start);
        }
        Ok(())
    }

    /// Decides the constraints.
    pub fn solve(&self, clock: &impl Clock) -> Verdict {
        Verdict::new(self.solver.solve(&clock.budget()), (&self.solver, &self.names), |&origin| origin, clock)
    }

    pub(crate) fn open(&mut self, scope: Scope) {
        self.scopes.push((scope, [self.names.len(), self.schemes.len()]));
    }

    pub(crate) fn forget_since(&mut self, [names, schemes]: [usize; 2]) {
        self.names.truncate(names);
        self.schemes.truncate(schemes);
    }

    /// Runs a question that has to build types, and takes them back.
    pub(crate) fn aside<T>(&mut self, work: impl FnOnce(&mut Solver) -> T) -> T {
        let (snapshot, names) = (self.solver.snapshot(), self.names.len());
        let found = work(self);
        self.solver.rollback(snapshot);
        self.names.truncate(names);
        found
    }

    pub(crate) fn build(&mut self, types: &Types) -> Result<Vec<Type>> {
        let checked = Checked::finite(types, self.solver.signature())?;
        Ok(checked.build(&mut self.solver, 0, |solver, name| self.names.variable(name, || solver.fresh())))
    }

    /// Each of their variables gets a name, so that they can come back.
    pub(crate) fn export(&mut self, types: impl IntoIterator<Item = Type>) -> Types {
        Export::all(types.into_iter().map(|ty| self.solver.type_ref(ty)), |ty| Some(self.names.name(ty)))
    }
}

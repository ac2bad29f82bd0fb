//! Declarations and a solver. Constructors go by name, and a type comes as its layers, arguments first.

use std::collections::HashMap;

use pyo3::prelude::*;
use subsolve::{Head, Pattern, Preference, Signature, SignatureBuilder, Snapshot, Type, Variance};

use crate::Error;
use crate::answer::{Layer, Verdict};
use crate::files::{Contents, document};
use crate::watch::Watch;

/// How many parts a supertype may have, with the shared ones written out.
const LARGEST_SUPERTYPE: usize = 10_000;

/// A constructor's name as problem files write it.
#[pyfunction]
pub fn quoted(name: &str) -> String {
    subsolve::quoted(name).into_owned()
}

fn declared(name: &str, found: Option<Head>) -> PyResult<Head> {
    found.ok_or_else(|| Error::new_err(format!("the type `{name}` is not declared")))
}

/// The arguments of a layer, among the layers before it.
fn arguments<T: Clone>(built: &[T], args: &[usize]) -> PyResult<Vec<T>> {
    args.iter().map(|&at| built.get(at).cloned().ok_or_else(|| Error::new_err("a type contains itself"))).collect()
}

#[pyclass(module = "subsolve._native")]
pub struct Declarations {
    builder: SignatureBuilder,
    /// Until the next declaration.
    built: Option<Signature>,
}

#[pymethods]
impl Declarations {
    #[new]
    fn new(py: Python, text: Contents) -> PyResult<Declarations> {
        let signature = py.detach(|| document(&text, None).map(|document| document.signature().clone()))?;
        Ok(Declarations { builder: signature.extend(), built: Some(signature) })
    }

    fn has(&self, name: &str) -> bool {
        self.builder.find(name).is_some()
    }

    fn declare(&mut self, name: &str, labels: Vec<(String, String)>) -> PyResult<()> {
        let variance = |sign: &str| {
            let all = [Variance::Co, Variance::Contra, Variance::Invariant];
            let found = all.into_iter().find(|variance| sign.chars().eq([variance.sign()]));
            found.ok_or_else(|| Error::new_err(format!("a variance is \"+\", \"-\" or \"=\", not {sign:?}")))
        };
        let labels = labels.iter().map(|(label, sign)| Ok((label.as_str(), variance(sign)?)));
        match labels.collect::<PyResult<Vec<_>>>()? {
            labels if labels.is_empty() => self.change().constant(name),
            labels => self.change().constructor(name, labels),
        };
        Ok(())
    }

    fn order(&mut self, low: &str, high: &str) -> PyResult<()> {
        let (low, high) = (self.head(low)?, self.head(high)?);
        self.change().order(low, high);
        Ok(())
    }

    fn supertype(&mut self, low: &str, layers: Vec<Layer>) -> PyResult<()> {
        let (mut patterns, mut sizes) = (Vec::new(), Vec::new());
        for (head, fields, args) in &layers {
            sizes.push(1 + arguments(&sizes, args)?.iter().sum::<usize>());
            if sizes.last() > Some(&LARGEST_SUPERTYPE) {
                return Err(Error::new_err(format!("a supertype may have {LARGEST_SUPERTYPE} parts")));
            }
            let (args, names) = (arguments(&patterns, args)?, fields.iter().map(String::as_str));
            patterns.push(match head.as_deref().map(|name| self.head(name)).transpose()? {
                None => Pattern::label(&fields.concat()),
                Some(Head::RECORD) => Pattern::record(names.zip(args)),
                Some(Head::VARIANT) => Pattern::variant(names.zip(args)),
                Some(Head::TUPLE) => Pattern::tuple(args),
                Some(head) => Pattern::apply(head, args),
            });
        }
        let low = self.head(low)?;
        patterns.pop().into_iter().for_each(|whole| self.change().supertype(low, whole));
        Ok(())
    }

    fn extremes(&mut self, bottom: Option<&str>, top: Option<&str>) -> PyResult<()> {
        let (bottom, top) = (bottom.map(|name| self.head(name)).transpose()?, top.map(|it| self.head(it)).transpose()?);
        self.change().order_others(bottom.as_slice(), top.as_slice(), &[]);
        Ok(())
    }
}

impl Declarations {
    fn head(&self, name: &str) -> PyResult<Head> {
        declared(name, self.builder.find(name))
    }

    fn change(&mut self) -> &mut SignatureBuilder {
        self.built = None;
        &mut self.builder
    }

    fn signature(&mut self) -> PyResult<&Signature> {
        let built = self.built.take().map_or_else(|| self.builder.clone().build(), Ok);
        Ok(self.built.insert(built.map_err(|error| Error::new_err(error.message))?))
    }
}

#[pyclass(module = "subsolve._native")]
pub struct Solver {
    solver: subsolve::Solver<usize>,
    /// In the order of their first use.
    variables: Vec<(String, Type)>,
    by_name: HashMap<String, Type>,
    /// Each with the number of variables at that time.
    snapshots: Vec<(Snapshot, usize)>,
}

#[pymethods]
impl Solver {
    #[new]
    fn new(declarations: &mut Declarations, recursive: bool) -> PyResult<Solver> {
        let mut solver = subsolve::Solver::new(declarations.signature()?);
        solver.set_recursive(recursive);
        Ok(Solver { solver, variables: Vec::new(), by_name: HashMap::new(), snapshots: Vec::new() })
    }

    fn follow(&mut self, declarations: &mut Declarations) -> PyResult<()> {
        self.solver.set_signature(declarations.signature()?);
        Ok(())
    }

    fn add(&mut self, layers: Vec<Layer>, sides: [usize; 2], relation: &str, origin: usize) -> PyResult<()> {
        let sides = arguments(&self.build(&layers)?, &sides)?;
        match relation {
            "=" => self.solver.equal(sides[0], sides[1], origin),
            "instance" => self.solver.instance(sides[0], sides[1], origin),
            _ => self.solver.subtype(sides[0], sides[1], origin),
        }
        Ok(())
    }

    fn prefer(&mut self, name: &str, low: bool) {
        let variable = self.variable(name);
        self.solver.prefer(variable, if low { Preference::Low } else { Preference::High });
    }

    fn snapshot(&mut self) {
        self.snapshots.push((self.solver.snapshot(), self.variables.len()));
    }

    fn end_snapshot(&mut self, keep: bool) -> PyResult<()> {
        let (snapshot, variables) = self.snapshots.pop().ok_or_else(|| Error::new_err("nothing has been pushed"))?;
        if keep {
            self.solver.commit(snapshot);
        } else {
            self.solver.rollback(snapshot);
            self.variables.drain(variables..).for_each(|(name, _)| _ = self.by_name.remove(&name));
        }
        Ok(())
    }

    fn solve(&self, py: Python, timeout: Option<f64>) -> PyResult<Verdict> {
        Watch::run(py, timeout, |watch| {
            let named: Vec<(&str, Type)> = self.variables.iter().map(|(name, ty)| (name.as_str(), *ty)).collect();
            Verdict::new(self.solver.solve(&watch.budget()), &named, |&origin| origin, watch)
        })
    }
}

impl Solver {
    fn variable(&mut self, name: &str) -> Type {
        *self.by_name.entry(name.to_owned()).or_insert_with(|| {
            let fresh = self.solver.fresh();
            self.variables.push((name.to_owned(), fresh));
            fresh
        })
    }

    /// The library would keep a malformed call for every later answer, so all layers are checked first.
    fn build(&mut self, layers: &[Layer]) -> PyResult<Vec<Type>> {
        let heads = layers.iter().map(|layer| self.checked_head(layer)).collect::<PyResult<Vec<_>>>()?;
        let mut built = Vec::new();
        for (head, (_, fields, args)) in heads.into_iter().zip(layers) {
            let (args, names) = (arguments(&built, args)?, fields.iter().map(String::as_str));
            built.push(match head {
                None => self.variable(&fields.concat()),
                Some(Head::RECORD) => self.solver.record(names.zip(args)),
                Some(Head::VARIANT) => self.solver.variant(names.zip(args)),
                Some(head) => self.solver.apply(head, args),
            });
        }
        Ok(built)
    }

    fn checked_head(&self, (name, fields, args): &Layer) -> PyResult<Option<Head>> {
        let (Some(name), signature) = (name, self.solver.signature()) else { return Ok(None) };
        let head = declared(name, signature.find(name))?;
        let wanted = match head {
            Head::RECORD | Head::VARIANT => fields.len(),
            Head::TUPLE => args.len().max(2),
            _ => signature.labels(head).len(),
        };
        if wanted == args.len() {
            return Ok(Some(head));
        }
        let plural = if wanted == 1 { "" } else { "s" };
        Err(Error::new_err(format!("`{name}` takes {wanted} argument{plural}, but is given {}", args.len())))
    }
}

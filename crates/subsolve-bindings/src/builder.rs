//! Declarations and a solver. Constructors go by name, and a type comes as its layers, arguments first.

use std::collections::HashMap;

use subsolve::{Head, Pattern, Preference, Signature, SignatureBuilder, Snapshot, Type, Variance};

use crate::{Clock, Layer, Result, Verdict};

/// How many parts a supertype may have, with the shared ones written out.
const LARGEST_SUPERTYPE: usize = 10_000;

fn declared(name: &str, found: Option<Head>) -> Result<Head> {
    found.ok_or_else(|| format!("the type `{name}` is not declared"))
}

/// The arguments of a layer, among the layers before it.
fn arguments<T: Clone>(built: &[T], args: &[usize]) -> Result<Vec<T>> {
    args.iter().map(|&at| built.get(at).cloned().ok_or_else(|| "a type contains itself".to_owned())).collect()
}

/// Constructors and their order. A faulty order is refused when a solver needs it.
pub struct Declarations {
    builder: SignatureBuilder,
    /// Until the next declaration.
    built: Option<Signature>,
}

impl From<&Signature> for Declarations {
    fn from(signature: &Signature) -> Declarations {
        Declarations { builder: signature.extend(), built: Some(signature.clone()) }
    }
}

impl Declarations {
    /// Whether a constructor is declared.
    pub fn has(&self, name: &str) -> bool {
        self.builder.find(name).is_some()
    }

    /// Declares a constructor. Each label comes with the sign of its variance.
    pub fn declare(&mut self, name: &str, labels: &[(String, String)]) -> Result<()> {
        let variance = |sign: &str| {
            let all = [Variance::Co, Variance::Contra, Variance::Invariant];
            let found = all.into_iter().find(|variance| sign.chars().eq([variance.sign()]));
            found.ok_or_else(|| format!("a variance is \"+\", \"-\" or \"=\", not {sign:?}"))
        };
        let labels = labels.iter().map(|(label, sign)| Ok((label.as_str(), variance(sign)?)));
        match labels.collect::<Result<Vec<_>>>()? {
            labels if labels.is_empty() => self.change().constant(name),
            labels => self.change().constructor(name, labels),
        };
        Ok(())
    }

    /// Puts one constructor below another.
    pub fn order(&mut self, low: &str, high: &str) -> Result<()> {
        let (low, high) = (self.head(low)?, self.head(high)?);
        self.change().order(low, high);
        Ok(())
    }

    /// Gives a constructor the last of these layers as a supertype.
    pub fn supertype(&mut self, low: &str, layers: &[Layer]) -> Result<()> {
        let (mut patterns, mut sizes) = (Vec::new(), Vec::new());
        for (head, fields, args) in layers {
            sizes.push(1 + arguments(&sizes, args)?.iter().sum::<usize>());
            if sizes.last() > Some(&LARGEST_SUPERTYPE) {
                return Err(format!("a supertype may have {LARGEST_SUPERTYPE} parts"));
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

    /// Puts a constructor below, or above, all others.
    pub fn extremes(&mut self, bottom: Option<&str>, top: Option<&str>) -> Result<()> {
        let (bottom, top) = (bottom.map(|name| self.head(name)).transpose()?, top.map(|it| self.head(it)).transpose()?);
        self.change().order_others(bottom.as_slice(), top.as_slice(), &[]);
        Ok(())
    }

    fn head(&self, name: &str) -> Result<Head> {
        declared(name, self.builder.find(name))
    }

    fn change(&mut self) -> &mut SignatureBuilder {
        self.built = None;
        &mut self.builder
    }

    fn signature(&mut self) -> Result<&Signature> {
        let built = self.built.take().map_or_else(|| self.builder.clone().build(), Ok);
        Ok(self.built.insert(built.map_err(|error| error.message)?))
    }
}

/// Constraints whose variables go by name, and whose origins are numbers.
pub struct Solver {
    solver: subsolve::Solver<usize>,
    /// In the order of their first use.
    variables: Vec<(String, Type)>,
    by_name: HashMap<String, Type>,
    /// Each with the number of variables at that time.
    snapshots: Vec<(Snapshot, usize)>,
}

impl Solver {
    /// A solver with no constraints.
    pub fn new(declarations: &mut Declarations, recursive: bool) -> Result<Solver> {
        let mut solver = subsolve::Solver::new(declarations.signature()?);
        solver.set_recursive(recursive);
        Ok(Solver { solver, variables: Vec::new(), by_name: HashMap::new(), snapshots: Vec::new() })
    }

    /// Takes in what has been declared since.
    pub fn follow(&mut self, declarations: &mut Declarations) -> Result<()> {
        self.solver.set_signature(declarations.signature()?);
        Ok(())
    }

    /// Relates two of the layers by `<:`, `=` or `instance`.
    pub fn add(&mut self, layers: &[Layer], sides: [usize; 2], relation: &str, origin: usize) -> Result<()> {
        let sides = arguments(&self.build(layers)?, &sides)?;
        match relation {
            "=" => self.solver.equal(sides[0], sides[1], origin),
            "instance" => self.solver.instance(sides[0], sides[1], origin),
            _ => self.solver.subtype(sides[0], sides[1], origin),
        }
        Ok(())
    }

    /// Asks for a low or a high type for a variable.
    pub fn prefer(&mut self, name: &str, low: bool) {
        let variable = self.variable(name);
        self.solver.prefer(variable, if low { Preference::Low } else { Preference::High });
    }

    /// Marks the present state.
    pub fn snapshot(&mut self) {
        self.snapshots.push((self.solver.snapshot(), self.variables.len()));
    }

    /// Drops the last mark, and unless told to `keep` it, all that was added since.
    pub fn end_snapshot(&mut self, keep: bool) -> Result<()> {
        let (snapshot, variables) = self.snapshots.pop().ok_or_else(|| "nothing has been pushed".to_owned())?;
        if keep {
            self.solver.commit(snapshot);
        } else {
            self.solver.rollback(snapshot);
            self.variables.drain(variables..).for_each(|(name, _)| _ = self.by_name.remove(&name));
        }
        Ok(())
    }

    /// Decides the constraints.
    pub fn solve(&self, clock: &impl Clock) -> Verdict {
        let named: Vec<(&str, Type)> = self.variables.iter().map(|(name, ty)| (name.as_str(), *ty)).collect();
        Verdict::new(self.solver.solve(&clock.budget()), &named, |&origin| origin, clock)
    }

    fn variable(&mut self, name: &str) -> Type {
        *self.by_name.entry(name.to_owned()).or_insert_with(|| {
            let fresh = self.solver.fresh();
            self.variables.push((name.to_owned(), fresh));
            fresh
        })
    }

    /// The library would keep a malformed call for every later answer, so all layers are checked first.
    fn build(&mut self, layers: &[Layer]) -> Result<Vec<Type>> {
        let heads = layers.iter().map(|layer| self.checked_head(layer)).collect::<Result<Vec<_>>>()?;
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

    fn checked_head(&self, (name, fields, args): &Layer) -> Result<Option<Head>> {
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
        Err(format!("`{name}` takes {wanted} argument{plural}, but is given {}", args.len()))
    }
}

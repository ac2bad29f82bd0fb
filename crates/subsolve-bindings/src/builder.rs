//! Declarations and a solver. Constructors go by name, and a type comes as its layers, arguments first.

use std::collections::HashMap;

use subsolve::{Feature, Head, Pattern, Preference, Signature, SignatureBuilder, Snapshot, Type, Variance, View};
use subsolve_text::Document;

use crate::layer::{Layer, declared, view, wrong_arity};
use crate::{Clock, Result, Verdict};

/// How many parts a supertype may have, with the shared ones written out.
const LARGEST_SUPERTYPE: usize = 10_000;

/// Constructors and their order. A faulty order is refused when a solver needs it.
pub struct Declarations {
    builder: SignatureBuilder,
    /// Until the next declaration.
    built: Option<Signature>,
    features: Vec<Feature>,
}

impl From<&Document> for Declarations {
    fn from(document: &Document) -> Declarations {
        let (signature, features) = (document.signature(), document.features().to_vec());
        Declarations { builder: signature.extend(), built: Some(signature.clone()), features }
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
        let (mut patterns, mut sizes): (Vec<Pattern>, Vec<usize>) = Default::default();
        for (at, layer) in layers.iter().enumerate() {
            let view = view(layer, at, |name| self.builder.find(name))?;
            sizes.push(1 + view.clone().parts().into_iter().map(|part| sizes[part]).sum::<usize>());
            if sizes[at] > LARGEST_SUPERTYPE {
                return Err(format!("a supertype may have {LARGEST_SUPERTYPE} parts"));
            }
            patterns.push(match view.map(|part| patterns[part].clone()) {
                View::Apply(head, args) => Pattern::apply(head, args),
                View::Tuple(items) => Pattern::tuple(items),
                View::Record(fields) => Pattern::record(fields),
                View::Variant(tags) => Pattern::variant(tags),
                View::MarkedRecord { exact, fields } => Pattern::marked_record(exact, fields),
                View::Union(members) => Pattern::union(members),
                View::Intersection(members) => Pattern::intersection(members),
                View::Wildcard(wildcard) => Pattern::wildcard(wildcard),
                _ => Pattern::label(&layer.1.concat()),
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
        declarations.features.iter().for_each(|&feature| solver.allow(feature));
        Ok(Solver { solver, variables: Vec::new(), by_name: HashMap::new(), snapshots: Vec::new() })
    }

    /// Takes in what has been declared since.
    pub fn follow(&mut self, declarations: &mut Declarations) -> Result<()> {
        self.solver.set_signature(declarations.signature()?);
        Ok(())
    }

    /// Relates two of the layers by `<:`, `=` or `instance`.
    pub fn add(&mut self, layers: &[Layer], sides: [usize; 2], relation: &str, origin: usize) -> Result<()> {
        let sides = self.build(layers, sides)?;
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
    fn build(&mut self, layers: &[Layer], sides: [usize; 2]) -> Result<[Type; 2]> {
        let signature = self.solver.signature();
        let views = layers.iter().enumerate().map(|(at, layer)| view(layer, at, |name| signature.find(name)));
        let views: Vec<View<usize>> = views.collect::<Result<_>>()?;
        let is_wildcard = |at: usize| matches!(views.get(at), Some(View::Wildcard(_)));
        let mut is_misplaced = sides.into_iter().any(is_wildcard);
        for view in &views {
            let View::Apply(head, args) = view else {
                is_misplaced |= view.clone().parts().into_iter().any(is_wildcard);
                continue;
            };
            let labels = signature.labels(*head);
            if labels.len() != args.len() {
                return Err(wrong_arity(signature.name(*head), labels.len(), args.len()));
            }
            let is_open = |variance| variance == Variance::Invariant && !head.is_alias();
            is_misplaced |= labels.zip(args).any(|((_, variance), &arg)| is_wildcard(arg) && !is_open(variance));
        }
        if is_misplaced {
            return Err("a wildcard stands only as a constructor's argument, at an invariant label".to_owned());
        }
        let mut built: Vec<Type> = Vec::new();
        for (view, layer) in views.into_iter().zip(layers) {
            built.push(match view.map(|part| built[part]) {
                View::Variable => self.variable(&layer.1.concat()),
                view => self.solver.build(view),
            });
        }
        let [low, high] = sides.map(|at| built.get(at).copied().ok_or("a constraint has two sides"));
        Ok([low?, high?])
    }
}

//! Whether one scheme is at least as general as another.

use rustc_hash::FxHashMap;

use super::Scheme;
use super::export::{Node, Template};
use crate::budget::{Budget, Unknown};
use crate::decide::decide;
use crate::graph::Graph;
use crate::handle::{Id, Type};
use crate::head::Head;
use crate::queries::Entailment;
use crate::signature::Signature;
use crate::solver::Solver;
use crate::system::{Rules, System, Verdict};
use crate::terms::Terms;

/// A definition of "is an instance of".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Generality {
    /// Some instance of the general type is below the special type, and asks no more of the context. This is
    /// subsumption of schemes (Benke, 1998), and Definition 5.3 of Hoang and Mitchell (1995).
    Subsumption,
    /// Some instance of the general type and context is the special one as written: their Definition 5.1.
    Substitution,
}

/// The special scheme's variables, and the free ones of both, as new constants.
struct Frozen {
    signature: Signature,
    /// By node of the special scheme.
    quantified: FxHashMap<usize, Head>,
    free: FxHashMap<Type, Head>,
}

impl<O: Clone> Solver<O> {
    /// Whether `special` is an instance of `general`, with the constraints of `special` as hypotheses.
    ///
    /// `false` means that this is not derivable; `general` may still have all the ground instances of `special`.
    /// With a hypothesis that is not between variables and constants, or a `_` beside more than a top and a bottom,
    /// this is [entailment](Solver::entails), which may be unknown.
    pub fn is_more_general(
        &self,
        general: &Scheme<O>,
        special: &Scheme<O>,
        generality: Generality,
        budget: &Budget,
    ) -> Result<bool, Unknown> {
        self.admit(general).and(self.admit(special)).map_err(Unknown::Misuse)?;
        if general.has_context != special.has_context {
            return Err(Unknown::Misuse("a typing is compared with a scheme that has no context".to_owned()));
        }
        // Hypotheses may make two variables equivalent, but do not make them the same as written.
        if generality == Generality::Substitution {
            let frozen = self.freeze(general, &special.template, &[])?;
            if !self.derives(&frozen, general, special, generality, false, budget)? {
                return Ok(false);
            }
        }
        let template = &special.template;
        let (atomic, compound): (Vec<_>, Vec<_>) = template
            .constraints
            .iter()
            .map(|&(low, high, _)| [low, high])
            .partition(|sides| sides.iter().all(|&ty| template.is_atom(ty)));
        let frozen = self.freeze(general, template, &atomic)?;
        match self.derives(&frozen, general, special, generality, true, budget)? {
            false if compound.is_empty() => Ok(false),
            true if self.signature.places_all_alike() => Ok(true),
            _ if generality == Generality::Subsumption => self.follows(general, special, budget),
            true if general.template.constraints.is_empty() => Ok(true),
            true => Err(Unknown::Limit("`_` places a new constant otherwise than some types")),
            false => Err(Unknown::Limit("the special scheme has constraints that are not atomic")),
        }
    }

    /// Whether the special scheme's constraints entail that an instance of the general one is below its type.
    fn follows(&self, general: &Scheme<O>, special: &Scheme<O>, budget: &Budget) -> Result<bool, Unknown> {
        let mut solver = Solver::<()>::new(&self.signature);
        (solver.terms, solver.rules) = (self.terms.sibling(), Rules { has_instances: false, ..self.rules });
        solver.note(general.written | special.written);
        let free: FxHashMap<Type, Id> =
            general.free_variables().chain(special.free_variables()).map(|ty| (ty, solver.terms.variable())).collect();
        let copy = |solver: &mut Solver<()>, Scheme { template, body, .. }: &Scheme<O>| {
            let copies = template.copy_nodes(&mut solver.terms, |terms, _| terms.variable(), |ty| free[&ty]);
            let handle = |ty: Id| solver.handle(ty.through(&copies));
            let backwards = template.equations.iter().map(|&(a, b, _)| (b, a));
            let pairs =
                template.constraints.iter().chain(&template.equations).map(|&(a, b, _)| (a, b)).chain(backwards);
            (handle(*body), pairs.map(|(low, high)| (handle(low), handle(high))).collect::<Vec<_>>())
        };
        let (theirs, given) = copy(&mut solver, special);
        solver.subtypes(given, ());
        let first = solver.terms.len();
        let (mine, mut goal) = copy(&mut solver, general);
        goal.push((mine, theirs));
        let hidden = solver.terms.variables().filter(|ty| ty.index() >= first).map(|ty| solver.handle(ty));
        match solver.entails(&goal, &hidden.collect::<Vec<_>>(), budget) {
            Entailment::Yes => Ok(true),
            Entailment::No(_) => Ok(false),
            Entailment::Unknown(why) => Err(why),
        }
    }

    fn freeze(&self, general: &Scheme<O>, special: &Template<O>, hypotheses: &[[Id; 2]]) -> Result<Frozen, Unknown> {
        // The vertices are the signature's heads, then the nodes of the special scheme.
        let known = self.signature.heads().len();
        let vertex = |ty: Id| match ty.slot().map(|slot| special.nodes[slot]) {
            None => ty.constant().map_or(0, |head| head.0),
            Some(Node::Term { head, .. }) => head.0,
            Some(_) => (known + ty.index()) as u32,
        };
        let declared =
            self.signature.heads().flat_map(|low| self.signature.parents(low).map(move |high| (low.0, high.0)));
        let arcs: Vec<(u32, u32)> =
            declared.chain(hypotheses.iter().map(|&[low, high]| (vertex(low), vertex(high)))).collect();
        let graph = Graph::new(known + special.nodes.len(), arcs.iter().copied());
        let cycles = graph.components();
        let cycle_of = cycles.owners(graph.len());
        let mut builder = self.signature.extend();
        let mut constant = |vertex: u32| match cycles.of(cycle_of[vertex as usize]).iter().min() {
            Some(&first) if (first as usize) < known => Head(first),
            _ => builder.constant(&format!("\0frozen {}", cycle_of[vertex as usize])),
        };
        let (mut quantified, mut free) = (FxHashMap::default(), FxHashMap::default());
        for (index, node) in special.nodes.iter().enumerate() {
            match node {
                Node::Quantified if special.equations.iter().any(|(recursive, ..)| recursive.index() == index) => None,
                Node::Quantified => quantified.insert(index, constant((known + index) as u32)),
                Node::Outer(ty) => free.insert(*ty, constant((known + index) as u32)),
                Node::Term { .. } => None,
            };
        }
        let order: Vec<[Head; 2]> = hypotheses.iter().map(|sides| sides.map(|ty| constant(vertex(ty)))).collect();
        order.iter().filter(|[low, high]| low != high).for_each(|&[low, high]| builder.order(low, high));
        for ty in general.free_variables() {
            free.entry(ty).or_insert_with(|| builder.constant(&format!("\0free {}", ty.id.index())));
        }
        let signature =
            builder.build().map_err(|_| Unknown::Limit("the special scheme's constraints make no order"))?;
        Ok(Frozen { signature: Signature { rigids: self.signature.rigids.clone(), ..signature }, quantified, free })
    }

    fn derives(
        &self,
        frozen: &Frozen,
        general: &Scheme<O>,
        special: &Scheme<O>,
        generality: Generality,
        with_constraints: bool,
        budget: &Budget,
    ) -> Result<bool, Unknown> {
        let (mut terms, mut pairs) = (self.terms.sibling(), Vec::new());
        let free = |ty| frozen.free[&ty].into();
        let rigid = |terms: &mut Terms, index| {
            frozen.quantified.get(&index).map_or_else(|| terms.variable(), |&head| head.into())
        };
        let flexible = general.template.copy_nodes(&mut terms, |terms, _| terms.variable(), free);
        let fixed = special.template.copy_nodes(&mut terms, rigid, free);
        let mut same = Vec::new();
        for (template, copies) in [(&general.template, &flexible), (&special.template, &fixed)] {
            same.extend(template.equations.iter().map(|(a, b, _)| (a.through(copies), b.through(copies))));
        }
        let constraints = general.template.constraints.iter().filter(|_| with_constraints);
        pairs.extend(constraints.map(|(low, high, _)| (low.through(&flexible), high.through(&flexible))));
        let (mine, theirs) = (general.body.through(&flexible), special.body.through(&fixed));
        pairs.push((mine, theirs));
        match (generality, general.has_context, terms.args(mine), terms.args(theirs)) {
            (Generality::Subsumption, ..) => {}
            (_, true, &[my_context, my_type], &[their_context, their_type]) => {
                let entries = terms.args(my_context.ty).iter();
                same.extend(entries.filter_map(|entry| Some((entry.ty, terms.arg(their_context.ty, entry.label)?))));
                same.push((my_type.ty, their_type.ty));
            }
            _ => same.push((mine, theirs)),
        }
        pairs.extend(same.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]));
        let mut rules = self.all_rules();
        (rules.written, rules.has_instances) = (rules.written | general.written | special.written, false);
        let system =
            System { signature: &frozen.signature, terms: std::borrow::Cow::Owned(terms), pairs: pairs.into(), rules };
        Ok(!matches!(decide(&system, &self.begin(budget)?)?, Verdict::Unsat(_)))
    }
}

impl<O> Template<O> {
    fn is_atom(&self, ty: Id) -> bool {
        match ty.slot().map(|slot| self.nodes[slot]) {
            Some(Node::Term { head, arity, .. }) => arity == 0 && head.is_declared() && !head.is_family(),
            None => ty.constant().is_some_and(Head::is_declared),
            _ => self.equations.iter().all(|(recursive, ..)| *recursive != ty),
        }
    }
}

//! The declared type parameters of a generic function: rigid in its body, and variables at each call.

use super::Solver;
use crate::declare::{RigidBounds, SignatureError};
use crate::handle::Type;
use crate::head::Head;
use crate::signature::{Pattern, Piece};

impl<O> Solver<O> {
    /// A [rigid](Solver::rigid) variable for each type parameter, as the labels that [`fill`](Solver::fill) takes. A
    /// label in a bound is the parameter of that name.
    ///
    /// ```
    /// use subsolve::{Budget, Pattern, RigidBounds, Signature, Solver, Variance};
    ///
    /// let mut declared = Signature::builder();
    /// let (int, ord) = (declared.constant("Int"), declared.constructor("Ord", [("T", Variance::Contra)]));
    /// declared.supertype(int, Pattern::apply(ord, [int.into()]));
    /// let mut solver = Solver::new(&declared.build()?);
    /// let comparable = Pattern::apply(ord, [Pattern::label("T")]);
    /// let parameters = [("T", RigidBounds { lower: vec![], upper: vec![comparable] })];
    ///
    /// // In its own body, `max<T : Ord<T>>` may be called on a `T`, but not on a `T` and an `Int`.
    /// let own = solver.rigid_parameters(&parameters)?[0].1;
    /// let called = solver.fresh_parameters(&parameters, "max")[0].1;
    /// solver.subtype(own, called, "first");
    /// assert!(solver.solve(&Budget::default()).is_sat());
    /// assert_eq!(solver.would_hold(&Budget::default(), |trial| trial.subtype(int, called, "second")), Ok(false));
    /// # Ok::<(), subsolve::SignatureError>(())
    /// ```
    pub fn rigid_parameters<'a>(
        &mut self,
        parameters: &[(&'a str, RigidBounds)],
    ) -> Result<Vec<(&'a str, Type)>, SignatureError> {
        let names = parameters.iter().map(|parameter| parameter.0);
        let bounds = |heads: &[Head]| {
            let resolved = |piece: &Piece| match piece {
                Piece::Label(label) => names.clone().position(|name| name == &**label).map(|at| heads[at]),
                _ => None,
            };
            let piece = |piece: &Piece| resolved(piece).map_or_else(|| piece.clone(), |head| Piece::Apply(head, 0));
            let pattern = |bound: &Pattern| Pattern { pieces: bound.pieces.iter().map(piece).collect() };
            let side = |bounds: &[Pattern]| bounds.iter().map(pattern).collect();
            let both = |bounds: &RigidBounds| RigidBounds { lower: side(&bounds.lower), upper: side(&bounds.upper) };
            parameters.iter().map(|parameter| both(&parameter.1)).collect::<Vec<_>>()
        };
        let heads = self.rigids(names.clone(), bounds)?;
        Ok(names.zip(heads.into_iter().map(Type::from)).collect())
    }

    /// A new variable for each type parameter, as the labels that [`fill`](Solver::fill) takes. The constraints that
    /// keep them within their bounds share the origin.
    pub fn fresh_parameters<'a>(&mut self, parameters: &[(&'a str, RigidBounds)], origin: O) -> Vec<(&'a str, Type)> {
        let labels: Vec<_> = parameters.iter().map(|parameter| (parameter.0, self.fresh())).collect();
        let mut pairs = Vec::new();
        for (&(_, variable), (_, bounds)) in labels.iter().zip(parameters) {
            pairs.extend(bounds.lower.iter().map(|bound| (self.fill(bound, &labels), variable)));
            pairs.extend(bounds.upper.iter().map(|bound| (variable, self.fill(bound, &labels))));
        }
        self.subtypes(pairs, origin);
        labels
    }
}

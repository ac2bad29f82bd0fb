//! The variance of each type's parameters.

use subsolve::Variance;

use super::{Declarations, TypeId};

/// For each parameter; `None` while nothing depends on it.
pub(super) type Variances = Vec<Vec<Option<Variance>>>;

impl Declarations<'_> {
    /// The least variances that the definitions allow. `peers` are parameters that the order compares: one that is
    /// abstract and has no sign follows them, and is otherwise invariant.
    pub(super) fn variances(&self, peers: &[[(TypeId, usize); 2]]) -> Variances {
        let mut found: Variances = self
            .types
            .iter()
            .map(|definition| definition.parameters.iter().map(|parameter| parameter.variance).collect())
            .collect();
        let mut users = vec![Vec::new(); self.types.len()];
        let mut followers = vec![Vec::new(); self.types.len()];
        for user in 0..self.types.len() {
            self.contents(user).flat_map(|(template, _)| template.mentions()).for_each(|(id, _)| users[id].push(user));
        }
        let follows = |(id, position): (TypeId, usize)| {
            self.contents(id).next().is_none() && self.types[id].parameters[position].variance.is_none()
        };
        for (leader, follower) in
            peers.iter().flat_map(|&[a, b]| [(a, b), (b, a)]).filter(|&(_, follower)| follows(follower))
        {
            followers[leader.0].push((leader.1, follower));
        }
        let join = |known: &mut Option<Variance>, seen: Variance| {
            let joined = Some(if known.is_none_or(|known| known == seen) { seen } else { Variance::Invariant });
            std::mem::replace(known, joined) != joined
        };
        let settle = |found: &mut Variances| {
            let mut todo: Vec<TypeId> = (0..self.types.len()).rev().filter(|&id| !found[id].is_empty()).collect();
            while let Some(id) = todo.pop() {
                let mut own = found[id].clone();
                for (template, outer) in self.contents(id) {
                    template.visit(
                        outer,
                        |id, position| found[id][position],
                        |part, variance| {
                            if let super::Template::Variable(position) = part {
                                join(&mut own[position], variance);
                            }
                        },
                    );
                }
                if std::mem::replace(&mut found[id], own) != found[id] {
                    todo.extend(&users[id]);
                }
                for &(position, (follower, theirs)) in &followers[id] {
                    if found[id][position].is_some_and(|variance| join(&mut found[follower][theirs], variance)) {
                        todo.extend(users[follower].iter().copied().chain([follower]));
                    }
                }
            }
        };
        settle(&mut found);
        for (id, own) in found.iter_mut().enumerate().filter(|&(id, _)| self.contents(id).next().is_none()) {
            let default = if self.types[id].constructors.is_empty() { Variance::Invariant } else { Variance::Co };
            own.iter_mut().for_each(|variance| _ = variance.get_or_insert(default));
        }
        settle(&mut found);
        found
    }

    /// The types that a value of this type holds, each with the variance of its place.
    fn contents(&self, id: TypeId) -> impl Iterator<Item = (&super::Template<'_>, Variance)> {
        let definition = &self.types[id];
        let arguments = definition.constructors.iter().flat_map(|constructor| constructor.arguments);
        let fields = definition
            .fields
            .iter()
            .map(|field| (&field.ty, if field.mutable { Variance::Invariant } else { Variance::Co }));
        definition.abbreviates.iter().chain(arguments).map(|template| (template, Variance::Co)).chain(fields)
    }
}

//! Trials, and the choice among overloads.

use subsolve::{Budget, Head, Overload, Pattern, RigidBounds, Signature, Solver, Unknown};

fn animals() -> (Solver, [Head; 4]) {
    let mut declared = Signature::builder();
    let heads @ [cat, dog, pet, furry] = ["cat", "dog", "pet", "furry"].map(|name| declared.constant(name));
    [(cat, pet), (cat, furry), (dog, pet), (dog, furry)].into_iter().for_each(|(low, high)| declared.order(low, high));
    (Solver::new(&declared.build().unwrap()), heads)
}

#[test]
fn a_trial_is_exact_and_leaves_nothing() {
    let ((mut solver, [cat, dog, pet, furry]), budget) = (animals(), Budget::default());
    let x = solver.fresh();
    solver.subtypes([(cat.into(), x), (dog.into(), x), (x, pet.into())], ());
    assert_eq!(solver.would_hold(&budget, |trial| trial.subtype(x, furry, ())), Ok(false));
    assert_eq!(solver.would_hold(&budget, |trial| trial.subtype(x, cat, ())), Ok(false));
    let misuse = solver.would_hold(&budget, |trial| _ = trial.apply(cat, [dog]));
    assert!(matches!(misuse, Err(Unknown::Misuse(_))));
    assert_eq!(solver.would_hold(&budget, |trial| trial.subtype(pet, x, ())), Ok(true));
    assert_eq!(solver.constraints().len(), 3);
}

#[test]
fn the_most_specific_overloads_do_not_depend_on_their_order() {
    let (mut solver, [cat, dog, pet, furry]) = animals();
    let taking =
        |parameters, ty: Pattern| Overload { parameters, ty: Pattern::apply(Head::FUNCTION, [ty.clone(), ty]) };
    let mut all = [cat, pet, furry].map(|head| taking(Vec::new(), head.into())).to_vec();
    all.push(taking(vec![("T", RigidBounds::default())], Pattern::label("T")));
    let anything = solver.record([]);
    for (argument, wanted) in [(cat.into(), vec![0]), (dog.into(), vec![1, 2]), (anything, vec![3])] {
        for turn in 0..all.len() {
            let (result, turned) = (solver.fresh(), [&all[turn..], &all[..turn]].concat());
            let call = solver.function(argument, result);
            let best = solver.most_specific(&turned, call, (), &Budget::default()).unwrap();
            let mut best: Vec<usize> = best.into_iter().map(|at| (at + turn) % all.len()).collect();
            best.sort_unstable();
            assert_eq!(best, wanted);
        }
    }
    assert_eq!(solver.most_specific(&all, cat.into(), (), &Budget::default()), Ok(Vec::new()));
}

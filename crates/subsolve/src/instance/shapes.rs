//! The most general shapes of a system with instances, by semi-unification (Henglein, 1993).

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::Instance;
use crate::budget::{Meter, Metered, Unknown};
use crate::graph::Graph;
use crate::handle::Id;
use crate::system::System;
use crate::terms::Args;
use crate::unifier::{Labels, Unifier};

/// Semi-unification need not end, and on acyclic systems can be exponential.
const MOST_NODES: usize = 4_000_000;

pub(super) struct Shapes<'a> {
    /// With the terms that the images have taken from their originals.
    pub system: System<'a>,
    pub classes: Unifier,
    /// For each class, the instances that have an image of it, with that image.
    images: FxHashMap<u32, Vec<(u32, u32)>>,
    /// Either of these may leave the classes unfinished.
    pub has_clash: bool,
    pub is_endless: bool,
}

impl<'a> Shapes<'a> {
    pub fn unify(system: &System<'a>, instances: &[Instance], labels: Labels, meter: &Meter) -> Metered<Shapes<'a>> {
        let (mut classes, clash) = Unifier::of(system, labels, meter)?;
        // An instance, a node, and what the instance turns that into.
        let task = |at: &Instance| (at.pair, classes.enter(system, at.general), classes.class(at.image));
        let mut todo: Vec<(u32, u32, u32)> = instances.iter().map(task).collect();
        todo.reverse();
        let mut shapes = Shapes {
            system: system.clone(),
            classes,
            images: FxHashMap::default(),
            has_clash: clash.is_some(),
            is_endless: false,
        };
        let (mut image_under, mut next_check) = (FxHashMap::default(), 2 * shapes.classes.len() + 16);
        while let Some((instance, general, image)) = todo.pop() {
            meter.tick(8)?;
            let (class, unions) = (shapes.classes.find(general), shapes.classes.unions.len());
            match image_under.entry((instance, class)) {
                Entry::Occupied(known) => shapes.merge(*known.get(), image),
                Entry::Vacant(place) => {
                    shapes.images.entry(class).or_default().push((instance, *place.insert(image)));
                    shapes.give_heads(class, image);
                    let part = |(label, part)| Some((instance, part, shapes.classes.child(image, label)?));
                    todo.extend(shapes.classes.children(class).filter_map(part));
                }
            }
            // The images of a class that has changed must follow it.
            let unions = shapes.classes.unions[unions..].iter();
            for class in
                unions.flat_map(|union| [union.absorbed].into_iter().chain(union.has_grown.then_some(union.kept)))
            {
                for (instance, image) in shapes.images.remove(&class).into_iter().flatten() {
                    image_under.remove(&(instance, class));
                    todo.push((instance, class, image));
                }
            }
            if shapes.classes.len() >= next_check {
                next_check *= 2;
                if shapes.has_clash || shapes.fails_occurs_check() {
                    break;
                } else if shapes.classes.len() > MOST_NODES {
                    return Err(Unknown::Limit("the shapes of the instances grew past the limit on their size"));
                }
            }
        }
        Ok(Shapes { is_endless: shapes.fails_occurs_check(), ..shapes })
    }

    pub fn fit(&self) -> bool {
        !self.has_clash && !self.is_endless
    }

    /// If only labels that must agree have been followed, this rules out a solution.
    pub fn have_fault(&self) -> bool {
        self.has_clash || self.is_endless && !self.system.rules.recursive
    }

    fn merge(&mut self, a: u32, b: u32) {
        self.has_clash |= self.classes.merge(&self.system, [a, b]).is_some();
    }

    /// Gives an image the heads of its original's class, with new variables as their arguments.
    fn give_heads(&mut self, class: u32, image: u32) {
        for occupant in self.classes.occupants(class).to_vec() {
            let terms = self.system.terms.to_mut();
            let is_alike =
                |&ty: &Id| terms.head(ty) == terms.head(occupant) && terms.args(ty).len() == terms.args(occupant).len();
            let is_new = !self.classes.occupants(image).iter().any(is_alike);
            if let Some(head) =
                terms.head(occupant).filter(|head| is_new && (head.in_order().is_some() || head.is_rigid()))
            {
                let mut args = Args::from_slice(terms.args(occupant));
                args.iter_mut().for_each(|arg| arg.ty = terms.variable());
                let copy = if args.is_empty() { occupant } else { terms.push(head, args) };
                let copy = self.classes.enter(&self.system, copy);
                self.merge(image, copy);
            }
        }
    }

    /// The classes that the instances turn a class into.
    pub fn images(&self, class: u32) -> impl Iterator<Item = u32> + Clone {
        self.images.get(&class).into_iter().flatten().map(|&(_, image)| self.classes.find(image))
    }

    /// The extended occurs check. A shape is larger than its parts, and an image is no smaller than its original.
    fn fails_occurs_check(&self) -> bool {
        let larger = self.classes.links().map(|(whole, _, part)| (whole, part));
        let no_smaller = self.images.keys().flat_map(|&class| self.images(class).map(move |image| (image, class)));
        let graph = Graph::new(self.classes.len(), larger.clone().chain(no_smaller));
        let cycle_of = graph.components().owners(graph.len());
        larger.into_iter().any(|(whole, part)| cycle_of[whole as usize] == cycle_of[part as usize])
    }

    /// For each class, whether it is a shape variable or holds one.
    pub fn open_classes(&self) -> Vec<bool> {
        let wholes = Graph::new(self.classes.len(), self.classes.links().map(|(whole, _, part)| (part, whole)));
        let nodes = 0..self.classes.len() as u32;
        let mut is_open: Vec<bool> = nodes.clone().map(|node| self.classes.occupants(node).is_empty()).collect();
        let mut todo: Vec<u32> = nodes.filter(|&node| is_open[node as usize]).collect();
        while let Some(class) = todo.pop() {
            todo.extend(
                wholes.of(class).iter().filter(|&&whole| !std::mem::replace(&mut is_open[whole as usize], true)),
            );
        }
        is_open
    }
}

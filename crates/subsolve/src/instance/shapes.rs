//! The most general shapes of a system with instances, by semi-unification (Henglein, 1993).

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Instance;
use crate::budget::{Meter, Metered, Unknown};
use crate::graph::{Graph, UnionFind};
use crate::handle::Id;
use crate::head::Head;
use crate::head::Label;
use crate::system::System;

/// Semi-unification need not end, and on acyclic systems can be exponential.
const MOST_CLASSES: usize = 4_000_000;

/// Heads that may stand in the same place: they are linked in the order, and have the same labels.
pub(super) struct Kind {
    /// Sorted.
    pub labels: Vec<Label>,
    /// The lowest first.
    pub heads: Vec<Head>,
}

#[derive(Clone, Copy)]
struct Form {
    kind: usize,
    /// Where its parts begin, one for each label.
    parts: usize,
}

enum Task {
    Same(u32, u32),
    /// This instance turns the first shape into the second.
    Image(u32, u32, u32),
}

pub(super) struct Shapes {
    /// By component, family and labels.
    pub kinds: IndexMap<(u32, Option<Head>, Vec<Label>), Kind, FxBuildHasher>,
    /// The system's nodes come first.
    classes: UnionFind,
    forms: Vec<Option<Form>>,
    parts: Vec<u32>,
    constants: FxHashMap<Head, u32>,
    /// For each class, the instances that have an image of it, with that image.
    images: Vec<Vec<(u32, u32)>>,
    image_under: FxHashMap<(u32, u32), u32>,
    todo: Vec<Task>,
}

impl Shapes {
    /// `None` if no finite shapes fit.
    pub fn unify(system: &System, instances: &[Instance], meter: &Meter) -> Metered<Option<Shapes>> {
        meter.tick(8 * system.size())?;
        let count = system.terms.len();
        let mut shapes = Shapes {
            kinds: IndexMap::default(),
            classes: UnionFind::new(count),
            forms: vec![None; count],
            parts: Vec::new(),
            constants: FxHashMap::default(),
            images: vec![Vec::new(); count],
            image_under: FxHashMap::default(),
            todo: Vec::new(),
        };
        for ty in system.terms.all() {
            shapes.forms[ty.index()] = shapes.form_of(system, ty);
        }
        // Tasks are taken from the end, and the inequalities should come first.
        for (number, instance) in instances.iter().enumerate().rev() {
            let [general, image] =
                [instance.general, system.pairs[instance.pair as usize].0].map(|ty| shapes.class(system, ty));
            shapes.todo.push(Task::Image(number as u32, general, image));
        }
        for &(low, high) in system.pairs.iter() {
            let task = Task::Same(shapes.class(system, low), shapes.class(system, high));
            shapes.todo.push(task);
        }
        let mut next_check = 2 * shapes.classes.len() + 16;
        while let Some(task) = shapes.todo.pop() {
            meter.tick(4)?;
            let fits = match task {
                Task::Same(a, b) => shapes.merge(a, b),
                Task::Image(instance, general, image) => shapes.map(instance, general, image),
            };
            if !fits {
                return Ok(None);
            }
            if shapes.classes.len() >= next_check {
                next_check *= 2;
                if shapes.is_endless() {
                    return Ok(None);
                } else if shapes.classes.len() > MOST_CLASSES {
                    return Err(Unknown::Limit("the shapes of the instances grew past the limit on their size"));
                }
            }
        }
        Ok((!shapes.is_endless()).then_some(shapes))
    }

    pub fn class(&mut self, system: &System, ty: Id) -> u32 {
        let Some(head) = ty.constant() else { return self.classes.find(ty.index() as u32) };
        if !self.constants.contains_key(&head) {
            let form = self.form_of(system, ty);
            let class = self.add(form);
            self.constants.insert(head, class);
        }
        self.classes.find(self.constants[&head])
    }

    /// The kind of a class and the classes of its parts, unless it is a shape variable.
    pub fn form(&mut self, class: u32) -> Option<(usize, Vec<u32>)> {
        let form = self.forms[class as usize]?;
        Some((form.kind, self.span(form).map(|at| self.classes.find(self.parts[at])).collect()))
    }

    fn span(&self, form: Form) -> std::ops::Range<usize> {
        form.parts..form.parts + self.kinds[form.kind].labels.len()
    }

    fn add(&mut self, form: Option<Form>) -> u32 {
        self.forms.push(form);
        self.images.push(Vec::new());
        self.classes.add()
    }

    fn form_of(&mut self, system: &System, ty: Id) -> Option<Form> {
        let (signature, head) = (system.signature, system.terms.head(ty)?);
        let mut args = system.terms.args(ty).to_vec();
        args.sort_unstable();
        let labels: Vec<Label> = args.iter().map(|arg| arg.label).collect();
        let component = signature.order().component(head);
        let entry = self.kinds.entry((component, head.is_family().then_some(head), labels.clone()));
        let kind = entry.index();
        entry.or_insert_with(|| {
            let is_alike = |&other: &Head| {
                let own = signature.label_ids(other);
                if head.is_family() || other.is_family() {
                    return other == head;
                }
                own.len() == labels.len() && own.iter().all(|label| labels.contains(label))
            };
            let members = [signature.order().components()[component as usize]];
            Kind { heads: signature.order().heads(&members).filter(is_alike).collect(), labels }
        });
        let parts: Vec<u32> = args.iter().map(|arg| self.class(system, arg.ty)).collect();
        self.parts.extend(parts);
        Some(Form { kind, parts: self.parts.len() - args.len() })
    }

    fn merge(&mut self, a: u32, b: u32) -> bool {
        let Some((kept, absorbed)) = self.classes.union(a, b) else { return true };
        for (instance, image) in std::mem::take(&mut self.images[absorbed as usize]) {
            self.todo.push(Task::Image(instance, kept, image));
        }
        match (self.forms[kept as usize], self.forms[absorbed as usize]) {
            (Some(first), Some(second)) => {
                let pairs = self.span(first).zip(self.span(second));
                self.todo.extend(pairs.map(|(this, that)| Task::Same(self.parts[this], self.parts[that])));
                return first.kind == second.kind;
            }
            (None, Some(form)) => self.give_form(kept, form),
            (_, None) => {}
        }
        true
    }

    /// The images of a class that was a variable must now take its form too.
    fn give_form(&mut self, class: u32, form: Form) {
        self.forms[class as usize] = Some(form);
        for (instance, image) in std::mem::take(&mut self.images[class as usize]) {
            self.image_under.remove(&(instance, class));
            self.todo.push(Task::Image(instance, class, image));
        }
    }

    fn map(&mut self, instance: u32, general: u32, image: u32) -> bool {
        let (general, image) = (self.classes.find(general), self.classes.find(image));
        if let Some(&known) = self.image_under.get(&(instance, general)) {
            return self.merge(known, image);
        }
        self.image_under.insert((instance, general), image);
        self.images[general as usize].push((instance, image));
        let Some(form) = self.forms[general as usize] else { return true };
        let copy = self.forms[image as usize].unwrap_or_else(|| {
            let copy = Form { kind: form.kind, parts: self.parts.len() };
            for _ in self.span(form) {
                let part = self.add(None);
                self.parts.push(part);
            }
            self.give_form(image, copy);
            copy
        });
        let pairs = self.span(form).zip(self.span(copy));
        self.todo.extend(pairs.map(|(this, that)| Task::Image(instance, self.parts[this], self.parts[that])));
        form.kind == copy.kind
    }

    /// The extended occurs check. A shape is larger than its parts, and an image is no smaller than its original.
    fn is_endless(&mut self) -> bool {
        let (mut larger, mut no_smaller) = (Vec::new(), Vec::new());
        for class in 0..self.classes.len() as u32 {
            if self.classes.find(class) == class {
                larger.extend(self.form(class).into_iter().flat_map(|(_, parts)| parts).map(|part| (class, part)));
                no_smaller
                    .extend(self.images[class as usize].iter().map(|&(_, image)| (self.classes.find(image), class)));
            }
        }
        let graph = Graph::new(self.classes.len(), larger.iter().chain(&no_smaller).copied());
        let cycle_of = graph.components().owners(graph.len());
        larger.iter().any(|&(whole, part)| cycle_of[whole as usize] == cycle_of[part as usize])
    }
}

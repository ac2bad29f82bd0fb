//! The shapes of a structural problem's solutions, by unification (Tiuryn and Wand, 1993, section 6.1).

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use subsolve::{Head, Solver, Type, Variance, View};
use subsolve_source::{Diagnostic, Span};
use subsolve_text::Problem;

/// A type that is no variable. Its arguments are sorted by label, so that related heads agree on their places.
pub(crate) struct Term {
    pub head: Head,
    pub args: Vec<(usize, Variance)>,
}

/// The problem's types, numbered, and their classes.
pub(crate) struct Shapes {
    pub types: IndexSet<Type, FxBuildHasher>,
    /// `None` for a variable.
    pub terms: Vec<Option<Term>>,
    /// A class is named by one of its types, which is a term if any of them is.
    class_of: Vec<usize>,
}

impl Shapes {
    /// Each type in a class of its own. Refuses a problem in which related types may differ in shape.
    pub fn new(problem: &Problem) -> Result<Shapes, Diagnostic> {
        let (solver, signature) = (&problem.solver, problem.solver.signature());
        let (mut types, mut terms) = (IndexSet::default(), Vec::new());
        for (low, high, &line) in solver.constraints() {
            types.extend([low, high]);
            while let Some(&ty) = types.get_index(terms.len()) {
                let term = term(solver, ty, &mut types);
                if let Some(Term { head, .. }) = term.as_ref().filter(|term| !signature.is_structural(term.head)) {
                    let message = format!(
                        "cannot reduce this to a regular set: the order around `{}` is not structural",
                        signature.name(*head)
                    );
                    let error = Diagnostic::new(message).label(&problem.source, line, "");
                    return Err(error
                        .note("related types must have one shape, so related constructors must have the same labels"));
                }
                terms.push(term);
            }
        }
        Ok(Shapes { class_of: (0..terms.len()).collect(), types, terms })
    }

    pub fn number(&self, ty: Type) -> usize {
        self.types.get_index_of(&ty).expect("every type of a constraint has a number")
    }

    /// Call it only after [`Shapes::unify`] has succeeded.
    pub fn class(&self, number: usize) -> usize {
        self.class_of[number]
    }

    /// The classes of a class's arguments.
    pub fn children(&self, class: usize) -> impl Iterator<Item = (usize, Variance)> {
        self.terms[class].iter().flat_map(|term| &term.args).map(|&(arg, variance)| (self.class(arg), variance))
    }

    /// All constants have one shape, as in the paper. The error is the first line whose sides cannot have one.
    pub fn unify(&mut self, solver: &Solver<Span>) -> Result<(), Span> {
        for (low, high, &line) in solver.constraints() {
            let mut todo = vec![(self.number(low), self.number(high))];
            while let Some((a, b)) = todo.pop() {
                let (a, b) = (self.find(a), self.find(b));
                if let (Some(this), Some(that), true) = (&self.terms[a], &self.terms[b], a != b) {
                    let is_linked = this.args.is_empty() || solver.signature().are_linked(this.head, that.head);
                    if !is_linked || this.args.len() != that.args.len() {
                        return Err(line);
                    }
                    todo.extend(this.args.iter().zip(&that.args).map(|(this, that)| (this.0, that.0)));
                }
                let (absorbed, kept) = if self.terms[a].is_some() { (b, a) } else { (a, b) };
                self.class_of[absorbed] = kept;
            }
        }
        (0..self.class_of.len()).for_each(|number| self.class_of[number] = self.find(number));
        Ok(())
    }

    fn find(&mut self, mut number: usize) -> usize {
        while self.class_of[number] != number {
            self.class_of[number] = self.class_of[self.class_of[number]];
            number = self.class_of[number];
        }
        number
    }

    pub fn classes(&self) -> impl Iterator<Item = usize> {
        (0..self.class_of.len()).filter(|&number| self.class(number) == number)
    }

    /// For each class, those of which it is an argument, once for each place.
    pub fn parents(&self) -> FxHashMap<usize, Vec<usize>> {
        let mut parents: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for class in self.classes() {
            self.children(class).for_each(|(child, _)| parents.entry(child).or_default().push(class));
        }
        parents
    }

    /// The occurs check: peeling leaves off must use up every class.
    pub fn are_finite(&self) -> bool {
        let mut waiting: Vec<usize> = (0..self.terms.len()).map(|number| self.children(number).count()).collect();
        let (parents, mut ready): (_, Vec<usize>) =
            (self.parents(), self.classes().filter(|&class| waiting[class] == 0).collect());
        while let Some(class) = ready.pop() {
            for &parent in parents.get(&class).into_iter().flatten() {
                waiting[parent] -= 1;
                ready.extend((waiting[parent] == 0).then_some(parent));
            }
        }
        self.classes().all(|class| waiting[class] == 0)
    }
}

fn term(solver: &Solver<Span>, ty: Type, types: &mut IndexSet<Type, FxBuildHasher>) -> Option<Term> {
    let (head, mut args): (Head, Vec<_>) = match solver.view(ty) {
        View::Apply(head, args) => (head, solver.signature().labels(head).zip(args).collect()),
        View::Tuple(items) => (Head::TUPLE, items.into_iter().map(|item| (("", Variance::Co), item)).collect()),
        View::Record(_) => (Head::RECORD, Vec::new()),
        View::Variant(_) => (Head::VARIANT, Vec::new()),
        _ => return None,
    };
    args.sort_by_key(|&((label, _), _)| label);
    Some(Term {
        head,
        args: args.into_iter().map(|((_, variance), arg)| (types.insert_full(arg).0, variance)).collect(),
    })
}

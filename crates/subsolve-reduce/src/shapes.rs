//! The shapes of a structural problem's solutions, as classes of numbered types (Tiuryn and Wand, 1993, section 6.1).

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
    /// For each type, one term of its class. A variable in a class without any stands for itself.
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

    /// The error says why there are no shapes.
    pub fn unify(&mut self, problem: &Problem) -> Result<(), String> {
        let (solver, mut shapes) = (&problem.solver, subsolve::Shapes::default());
        if let Some((.., line)) =
            solver.constraints().find(|&(low, high, _)| shapes.equate(solver, low, high).is_some())
        {
            return Err(format!("the sides of line {} cannot have one shape", problem.source.line(line.start)));
        } else if !solver.is_recursive() && !shapes.are_finite(solver) {
            return Err("a finite type would contain itself".to_owned());
        }
        let class = |&ty: &Type| self.number(shapes.terms(solver, ty).first().copied().unwrap_or(ty));
        self.class_of = self.types.iter().map(class).collect();
        Ok(())
    }

    fn classes(&self) -> impl Iterator<Item = usize> {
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

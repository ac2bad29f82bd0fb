//! Classes become a signature, and written types become patterns whose labels are the type parameters.

use std::collections::{BTreeMap, HashMap};

use subsolve::{Head, Overload, Pattern, RigidBounds, Signature, SignatureBuilder, Variance, Wildcard};
use subsolve_source::{Diagnostic, Source, Span};

use super::Checked;
use crate::syntax::{Class, Function, Generic, Kind, MOST_PARAMETERS, Shape, Type};

pub type Parameters<'a> = Vec<(&'a str, RigidBounds)>;

pub struct Declarations<'a> {
    pub source: &'a Source,
    names: SignatureBuilder,
    /// `Any?`.
    pub top: Head,
    pub any: Head,
    pub null: Head,
    pub nothing: Head,
    /// By the number of parameters.
    pub functions: Vec<Head>,
    pub bounds: HashMap<&'a str, Parameters<'a>>,
    pub overloads: HashMap<(Kind, &'a str), Vec<Overload<'a>>>,
}

impl<'a> Declarations<'a> {
    pub fn new(source: &'a Source) -> Declarations<'a> {
        let mut names = Signature::builder();
        let [top, any, null, nothing] = ["Any?", "Any", "Null", "Nothing"].map(|name| names.constant(name));
        names.order_others(&[nothing], &[top], &[]);
        let labels: Vec<String> = (1..=MOST_PARAMETERS).map(|at| format!("parameter {at}")).collect();
        let function = |count| {
            let parameters = labels[..count].iter().map(|label| (label.as_str(), Variance::Contra));
            names.constructor(&format!("Function{count}"), parameters.chain([("result", Variance::Co)]))
        };
        let functions: Vec<Head> = (0..=MOST_PARAMETERS).map(function).collect();
        functions.iter().for_each(|&function| names.order(function, any));
        let (bounds, overloads) = Default::default();
        Declarations { source, names, top, any, null, nothing, functions, bounds, overloads }
    }

    /// A class is a constructor. Its members are a record above it, so the library checks variances and overrides.
    pub fn classes(&mut self, classes: &[&Class<'a>]) -> Checked<Signature> {
        for Class { name, span, generics, .. } in classes {
            if self.names.find(name).is_some() {
                return Err(self.error(*span, format!("`{name}` is declared twice")));
            }
            self.names.constructor(name, generics.iter().map(|generic| (generic.name, generic.variance)));
        }
        for Class { name, generics, supertypes, members, .. } in classes {
            let mut by_name: BTreeMap<&str, Vec<Pattern>> = BTreeMap::new();
            for (name, ty) in members {
                by_name.entry(name).or_default().push(self.pattern(ty, generics)?);
            }
            let members = Pattern::record(by_name.into_iter().map(|(name, all)| (name, Pattern::intersection(all))));
            let (class, supertypes) = (self.names.constant(name), self.patterns(supertypes, generics)?);
            for supertype in supertypes.into_iter().chain([members, self.any.into()]) {
                self.names.supertype(class, supertype);
            }
            self.bounds.insert(name, self.parameters(generics)?);
        }
        self.names.clone().build().map_err(|error| {
            let blamed = classes.iter().rfind(|class| error.heads.iter().any(|&it| self.names.name(it) == class.name));
            self.error(blamed.map_or(Span::default(), |class| class.span), error)
        })
    }

    pub fn function(&mut self, function: &Function<'a>) -> Checked<()> {
        let (parameters, ty) =
            (self.parameters(&function.generics)?, self.pattern(&function.ty(0), &function.generics)?);
        self.overloads.entry((function.kind, function.name)).or_default().push(Overload { parameters, ty });
        Ok(())
    }

    pub fn parameters(&self, generics: &[Generic<'a>]) -> Checked<Parameters<'a>> {
        let bounds =
            |bound| Ok(RigidBounds { lower: vec![self.nothing.into()], upper: self.patterns(bound, generics)? });
        generics.iter().map(|generic| Ok((generic.name, bounds(&generic.bound)?))).collect()
    }

    fn patterns<'t>(&self, all: impl IntoIterator<Item = &'t Type<'t>>, scope: &[Generic]) -> Checked<Vec<Pattern>> {
        all.into_iter().map(|ty| self.pattern(ty, scope)).collect()
    }

    pub fn pattern(&self, Type(shape, span): &Type, scope: &[Generic]) -> Checked<Pattern> {
        let Declarations { top, any, null, nothing, ref functions, .. } = *self;
        let (name, args) = match shape {
            Shape::Function(all) => return Ok(Pattern::apply(functions[all.len() - 1], self.patterns(all, scope)?)),
            Shape::Intersection(all) => return Ok(Pattern::intersection(self.patterns(all, scope)?)),
            Shape::Union(all) => {
                let members = self.patterns(all, scope)?;
                return Ok(if members == [any.into(), null.into()] { top.into() } else { Pattern::union(members) });
            }
            Shape::Named(name, args) if args.is_empty() && scope.iter().any(|generic| generic.name == *name) => {
                return Ok(Pattern::label(name));
            }
            Shape::Named(name, args) => (name, args),
        };
        let head = self.names.find(name).filter(|&head| head >= top && self.names.labels(head).len() == args.len());
        let missing = || self.error(*span, format!("there is no type `{name}` with {} arguments", args.len()));
        let head = head.ok_or_else(missing)?;
        let argument = |((used, ty), (_, declared)): (&(Variance, Option<Type>), _)| {
            Ok(match (declared, *used, ty.as_ref().map(|ty| self.pattern(ty, scope)).transpose()?) {
                (Variance::Invariant, Variance::Co, Some(ty)) => Pattern::wildcard(Wildcard::Extends(ty)),
                (Variance::Invariant, Variance::Contra, Some(ty)) => Pattern::wildcard(Wildcard::Super(ty)),
                (Variance::Invariant, _, None) => Pattern::wildcard(Wildcard::Any),
                (_, used, Some(ty)) if used == declared || used == Variance::Invariant => ty,
                // A projection against the declared variance leaves no more than `*` does.
                (Variance::Co, ..) => top.into(),
                _ => nothing.into(),
            })
        };
        Ok(Pattern::apply(head, args.iter().zip(self.names.labels(head)).map(argument).collect::<Checked<Vec<_>>>()?))
    }

    pub fn error(&self, span: Span, message: impl ToString) -> Diagnostic {
        Diagnostic::new(message.to_string()).label(self.source, span, "")
    }
}

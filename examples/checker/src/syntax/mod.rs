//! The language's syntax. Nothing here is about subtyping.

mod expressions;
mod items;
mod parser;

use subsolve::Variance;
use subsolve_source::{Diagnostic, Source, Span};

/// The most parameters of a function, with its receiver.
pub const MOST_PARAMETERS: usize = 22;

#[derive(Default)]
pub struct File<'a> {
    pub classes: Vec<Class<'a>>,
    /// In the order of the text, with the constructors and methods of the classes.
    pub definitions: Vec<Definition<'a>>,
}

/// A class or an interface.
pub struct Class<'a> {
    pub name: &'a str,
    pub span: Span,
    pub generics: Vec<Generic<'a>>,
    pub supertypes: Vec<Type<'a>>,
    /// Properties, and methods with their function types.
    pub members: Vec<(&'a str, Type<'a>)>,
}

pub enum Definition<'a> {
    Function(Function<'a>),
    Value(Statement<'a>),
}

pub struct Function<'a> {
    pub name: &'a str,
    pub span: Span,
    pub kind: Kind,
    pub generics: Vec<Generic<'a>>,
    /// A receiver is the first, and is named `this`.
    pub parameters: Vec<(&'a str, Type<'a>)>,
    pub result: Type<'a>,
    /// It is empty, or ends in a `return`.
    pub body: Vec<Statement<'a>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    /// A function or a constructor.
    Plain,
    /// `fun A.f()`, or a method with type parameters of its own.
    Extension,
    /// Any other method. It is called as a member of its class.
    Method,
}

#[derive(Clone)]
pub struct Generic<'a> {
    pub name: &'a str,
    pub variance: Variance,
    pub bound: Option<Type<'a>>,
}

#[derive(Clone)]
pub struct Type<'a>(pub Shape<'a>, pub Span);

#[derive(Clone)]
pub enum Shape<'a> {
    /// Each argument has its projection; `*` has no type.
    Named(&'a str, Vec<(Variance, Option<Type<'a>>)>),
    /// The parameters, and then the result.
    Function(Vec<Type<'a>>),
    /// `T?` is `T | Null`.
    Union(Vec<Type<'a>>),
    Intersection(Vec<Type<'a>>),
}

/// `val name: Type = value`. Any other statement has an empty name.
pub struct Statement<'a>(pub &'a str, pub Option<Type<'a>>, pub Expr<'a>);

pub struct Expr<'a>(pub Form<'a>, pub Span);

pub enum Form<'a> {
    /// A literal of the class of this name.
    Literal(&'static str),
    Name(&'a str),
    Lambda(Box<Lambda<'a>>),
    /// The last expression is its value.
    Block(Vec<Statement<'a>>, Box<Expr<'a>>),
    Return(Box<Expr<'a>>),
    Member(Box<Expr<'a>>, (&'a str, Span)),
    /// An operator is a call of a member, such as `plus`.
    Call(Box<Expr<'a>>, Vec<Expr<'a>>),
    /// Also `if`, `?:`, `?.` and `!!`. A subject has the name under which the branches see it.
    When(Option<Box<(&'a str, Expr<'a>)>>, Vec<(Test<'a>, Expr<'a>)>),
}

pub struct Lambda<'a>(pub Vec<((&'a str, Span), Option<Type<'a>>)>, pub Expr<'a>);

pub enum Test<'a> {
    /// `is T`, or `null`.
    Is(Type<'a>),
    /// A value of the subject; or a condition, which has the type that it must have.
    Value(Option<Type<'a>>, Expr<'a>),
    Else,
}

pub fn parse(source: &Source) -> Result<File<'_>, Diagnostic> {
    parser::Parser::new(source).file()
}

impl<'a> Type<'a> {
    pub fn named(name: &'a str, span: Span) -> Type<'a> {
        Type(Shape::Named(name, Vec::new()), span)
    }

    /// A `*` is `None`.
    pub fn parts(&self) -> Vec<Option<&Type<'a>>> {
        match &self.0 {
            Shape::Named(_, args) => args.iter().map(|arg| arg.1.as_ref()).collect(),
            Shape::Function(parts) | Shape::Union(parts) | Shape::Intersection(parts) => {
                parts.iter().map(Some).collect()
            }
        }
    }
}

impl<'a> Function<'a> {
    /// Its function type, from this parameter on.
    pub fn ty(&self, first: usize) -> Type<'a> {
        let types = self.parameters[first..].iter().map(|parameter| &parameter.1).chain([&self.result]);
        Type(Shape::Function(types.cloned().collect()), self.span)
    }
}

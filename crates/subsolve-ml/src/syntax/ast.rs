//! The syntax tree. It lives in an arena, so that dropping a deep one does not recurse.

use bumpalo::Bump;
use subsolve_source::Span;

#[derive(Clone, Copy)]
pub struct Program<'a> {
    pub items: &'a [Item<'a>],
    /// The variables of all `'a. T` annotations, each of which becomes a constant while it is checked.
    pub rigid_names: &'a [&'a str],
    /// Every backquote tag, sorted.
    pub tags: &'a [&'a str],
    /// Every `'a` in a type, in order.
    pub type_variables: &'a [Name<'a>],
    /// The types of the `external`s that must be functions, and are not.
    pub external_constants: &'a [Span],
    /// What `[@@@subsolve.let ..]` and `[@@@subsolve.types ..]` declare.
    pub lets: Option<crate::Lets>,
    pub recursive: Option<bool>,
    pub features: &'a [subsolve::Feature],
    /// The text of a draft that was passed over.
    pub unread: &'a [Span],
}

#[derive(Clone, Copy)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// A name with the modules before it.
#[derive(Clone, Copy)]
pub struct Path<'a> {
    pub modules: &'a [&'a str],
    pub name: &'a str,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Item<'a> {
    Let(Let<'a>),
    Eval(&'a Expr<'a>),
    Constant {
        names: &'a [Name<'a>],
        ty: &'a Type<'a>,
        external: bool,
    },
    Types {
        recursive: bool,
        definitions: &'a [TypeDefinition<'a>],
    },
    /// `type a, b <: c <: d`: each group is below the next. A lone `type t` is a chain of one.
    Order(&'a [&'a [Mention<'a>]]),
    Exception(&'a Exception<'a>),
    Module(Name<'a>, Module<'a>),
    /// A `val` of a signature.
    Specified(Name<'a>, &'a Promised<'a>),
    /// `module type S = ..`.
    Signature(Name<'a>, Signature<'a>),
    Open(Module<'a>),
    Include(Module<'a>),
    /// Text of a draft that has a syntax error, with the value that it was to define.
    Unread(Option<Name<'a>>),
}

#[derive(Clone, Copy)]
pub enum Module<'a> {
    Struct(&'a [Item<'a>]),
    Named(&'a Path<'a>),
    /// `(M : S)`.
    Sealed(&'a Module<'a>, Signature<'a>),
    /// A module inside a signature.
    Specified(Signature<'a>),
}

#[derive(Clone, Copy)]
pub enum Signature<'a> {
    /// With the length of their text.
    Items(&'a [Item<'a>], usize),
    Named(&'a Path<'a>),
}

#[derive(Clone, Copy)]
pub enum Exception<'a> {
    New(Constructor<'a>),
    Renamed(Name<'a>, Path<'a>),
}

/// A type constructor with its parameters; the name `_` stands for all others.
#[derive(Clone, Copy)]
pub struct Mention<'a> {
    pub parameters: &'a [Parameter<'a>],
    pub path: Path<'a>,
}

#[derive(Clone, Copy)]
pub struct Parameter<'a> {
    pub name: Name<'a>,
    pub variance: Option<subsolve::Variance>,
}

#[derive(Clone, Copy)]
pub struct TypeDefinition<'a> {
    pub head: Mention<'a>,
    pub equals: Option<&'a Type<'a>>,
    pub constructors: Option<&'a [Constructor<'a>]>,
    pub fields: Option<&'a [Field<'a>]>,
}

#[derive(Clone, Copy)]
pub struct Constructor<'a> {
    pub name: Name<'a>,
    pub arguments: &'a [Type<'a>],
    pub inline_record: Option<&'a [Field<'a>]>,
}

#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub name: Name<'a>,
    pub mutable: bool,
    pub ty: Type<'a>,
}

#[derive(Clone, Copy)]
pub struct Type<'a> {
    pub kind: TypeKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum TypeKind<'a> {
    Any,
    Variable(&'a str),
    Named(&'a Path<'a>, &'a [Type<'a>]),
    Function(&'a [Type<'a>; 2]),
    Tuple(&'a [Type<'a>]),
    Record(&'a [Field<'a>]),
    /// With `true` it ends in `..`, and has the program's other tags too.
    Variant(&'a [(Name<'a>, Option<Type<'a>>)], bool),
    As(&'a Type<'a>, &'a str),
    Union(&'a [Type<'a>]),
    Intersection(&'a [Type<'a>]),
    /// The type, and then the lower and upper side of each constraint.
    Where(&'a [Type<'a>]),
}

#[derive(Clone, Copy)]
pub struct Let<'a> {
    pub recursive: bool,
    pub bindings: &'a [Binding<'a>],
}

#[derive(Clone, Copy)]
pub struct Binding<'a> {
    pub pattern: Pattern<'a>,
    pub promised: Option<&'a Promised<'a>>,
    pub value: Expr<'a>,
}

/// The annotation `'a 'b. T`.
#[derive(Clone, Copy)]
pub struct Promised<'a> {
    pub variables: &'a [&'a str],
    /// Where the variables stand in [`Program::rigid_names`].
    pub first_rigid: usize,
    pub ty: Type<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Literal {
    Int,
    Int32,
    Int64,
    NativeInt,
    Float,
    Char,
    String,
}

#[derive(Clone, Copy)]
pub struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum ExprKind<'a> {
    Literal(Literal),
    Variable(&'a Path<'a>),
    Construct(&'a Path<'a>, Option<&'a Expr<'a>>),
    Tag(&'a str, Option<&'a Expr<'a>>),
    Function(&'a [Case<'a>]),
    Apply(&'a Expr<'a>, &'a [Expr<'a>]),
    /// A run of `let .. in` and `..;`, kept flat since programs have very long ones.
    Block(&'a [Statement<'a>], &'a Expr<'a>),
    Match(&'a Expr<'a>, &'a [Case<'a>]),
    Try(&'a Expr<'a>, &'a [Case<'a>]),
    If(&'a Expr<'a>, &'a Expr<'a>, Option<&'a Expr<'a>>),
    Tuple(&'a [Expr<'a>]),
    List(&'a [Expr<'a>]),
    Array(&'a [Expr<'a>]),
    Record(Option<&'a Expr<'a>>, &'a [(Path<'a>, Expr<'a>)]),
    Field(&'a Expr<'a>, &'a Path<'a>),
    SetField(&'a Expr<'a>, &'a Path<'a>, &'a Expr<'a>),
    While(&'a Expr<'a>, &'a Expr<'a>),
    /// The counter, then the two bounds and the body.
    For(&'a Pattern<'a>, &'a [Expr<'a>; 3]),
    Annotated(&'a Expr<'a>, &'a Type<'a>),
    Assert(&'a Expr<'a>),
    Lazy(&'a Expr<'a>),
}

#[derive(Clone, Copy)]
pub enum Statement<'a> {
    Let(Let<'a>),
    Do(Expr<'a>),
    Open(&'a Path<'a>),
    /// `let module A = B`.
    Alias(&'a (Name<'a>, Path<'a>)),
    Exception(&'a Exception<'a>),
}

#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub pattern: Pattern<'a>,
    pub guard: Option<&'a Expr<'a>>,
    pub body: Expr<'a>,
}

#[derive(Clone, Copy)]
pub struct Pattern<'a> {
    pub kind: PatternKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum PatternKind<'a> {
    Any,
    Variable(&'a str),
    /// A constant, or a range of them.
    Literal(Literal),
    Construct(&'a Path<'a>, Option<&'a Pattern<'a>>),
    Tag(&'a str, Option<&'a Pattern<'a>>),
    Tuple(&'a [Pattern<'a>]),
    List(&'a [Pattern<'a>]),
    Array(&'a [Pattern<'a>]),
    Record(&'a [(Path<'a>, Pattern<'a>)]),
    Or(&'a [Pattern<'a>]),
    As(&'a Pattern<'a>, &'a Name<'a>),
    Annotated(&'a Pattern<'a>, &'a Type<'a>),
    Lazy(&'a Pattern<'a>),
    Exception(&'a Pattern<'a>),
    Open(&'a Path<'a>, &'a Pattern<'a>),
}

impl<'a> Expr<'a> {
    /// `a :: b :: []` for `[a; b]`.
    pub fn conses(elements: &[Expr<'a>], span: Span, arena: &'a Bump) -> Expr<'a> {
        let made = |name, inner| Expr { kind: ExprKind::Construct(arena.alloc(Path::bare(name, span)), inner), span };
        elements.iter().rev().fold(made("[]", None), |rest, &first| {
            made("::", Some(arena.alloc(Expr { kind: ExprKind::Tuple(arena.alloc([first, rest])), span })))
        })
    }
}

impl<'a> Pattern<'a> {
    /// `a :: b :: []` for `[a; b]`.
    pub fn conses(elements: &[Pattern<'a>], span: Span, arena: &'a Bump) -> Pattern<'a> {
        let path = |name| &*arena.alloc(Path::bare(name, span));
        let made = |name, inner| Pattern { kind: PatternKind::Construct(path(name), inner), span };
        elements.iter().rev().fold(made("[]", None), |rest, &first| {
            made("::", Some(arena.alloc(Pattern { kind: PatternKind::Tuple(arena.alloc([first, rest])), span })))
        })
    }

    /// The names that it binds.
    pub fn names(&'a self) -> Vec<Name<'a>> {
        let mut names = Vec::new();
        self.walk(1, |pattern| match pattern.kind {
            PatternKind::Variable(text) => names.push(Name { text, span: pattern.span }),
            PatternKind::As(_, &name) => names.push(name),
            _ => {}
        });
        names
    }

    /// Shows it and all its parts to `see`.
    pub fn visit(&'a self, see: impl FnMut(&'a Pattern<'a>)) {
        self.walk(usize::MAX, see);
    }

    /// Goes into so many `sides` of each `|`.
    fn walk(&'a self, sides: usize, mut see: impl FnMut(&'a Pattern<'a>)) {
        let mut todo: smallvec::SmallVec<[&Pattern; 8]> = smallvec::smallvec![self];
        while let Some(pattern) = todo.pop() {
            see(pattern);
            match pattern.kind {
                PatternKind::Any | PatternKind::Literal(_) | PatternKind::Variable(_) => {}
                PatternKind::Construct(_, inner) | PatternKind::Tag(_, inner) => todo.extend(inner),
                PatternKind::Tuple(parts) | PatternKind::List(parts) | PatternKind::Array(parts) => todo.extend(parts),
                PatternKind::Record(fields) => todo.extend(fields.iter().map(|(_, inner)| inner)),
                PatternKind::Or(options) => todo.extend(options.iter().take(sides)),
                PatternKind::As(inner, _)
                | PatternKind::Annotated(inner, _)
                | PatternKind::Lazy(inner)
                | PatternKind::Exception(inner)
                | PatternKind::Open(_, inner) => todo.push(inner),
            }
        }
    }
}

impl<'a> Path<'a> {
    pub fn bare(name: &'a str, span: Span) -> Path<'a> {
        Path { modules: &[], name, span }
    }

    pub fn last(&self) -> Name<'a> {
        Name { text: self.name, span: self.span }
    }
}

impl std::fmt::Display for Path<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.modules.iter().try_for_each(|module| write!(f, "{module}."))?;
        f.write_str(self.name)
    }
}

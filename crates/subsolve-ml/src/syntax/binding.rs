//! The forms of `let`, and the parameters of functions.

use subsolve_source::Span;

use super::ast::{
    Binding, Case, Constructor, Exception, Expr, ExprKind, Let, Module, Path, Pattern, PatternKind, Promised, Statement,
};
use super::lexer::{Kind, Token};
use super::parser::{Parsed, Parser};

impl<'a> Parser<'a> {
    /// From `let` up to `in`.
    pub(super) fn let_statement(&mut self) -> Parsed<Statement<'a>> {
        let start = self.token.span;
        self.expect("let")?;
        if self.eat("open") {
            self.eat("!");
            let module = self.module()?;
            Ok(Statement::Open(self.local_module(module, start)?))
        } else if self.eat("exception") {
            match self.exception()? {
                Exception::New(Constructor { inline_record: Some(_), name, .. }) => {
                    Err(self.error(name.span, "local exceptions with inline records are not supported"))
                }
                exception => Ok(Statement::Exception(exception)),
            }
        } else if self.eat("module") {
            let (name, module) = self.module_binding()?;
            let module = *self.local_module(module, start)?;
            Ok(Statement::Alias(self.boxed((name, module))))
        } else {
            let recursive = self.eat("rec");
            let bindings = self.separated("and", |parser| parser.nested(Self::binding))?;
            Ok(Statement::Let(Let { recursive, bindings: self.slice(&bindings) }))
        }
    }

    /// Types are declared before any expression is read, so an expression can only name a module.
    fn local_module(&self, module: Module<'a>, start: Span) -> Parsed<&'a Path<'a>> {
        match module {
            Module::Named(path) => Ok(path),
            _ => Err(self.error(start, "local modules, other than aliases, are not supported")),
        }
    }

    /// `let* p = a and+ q = b in e` is `( let* ) (( and+ ) a b) (fun (p, q) -> e)`.
    pub(super) fn binding_operators(&mut self) -> Parsed<ExprKind<'a>> {
        let binder = self.advance();
        let (mut pattern, mut value) = self.operator_binding()?;
        while self.token.kind == Kind::Binder && self.token.text.starts_with("and") {
            let joiner = self.advance();
            let (next_pattern, next_value) = self.operator_binding()?;
            pattern.kind = PatternKind::Tuple(self.slice(&[pattern, next_pattern]));
            value = self.node(self.call(Path::bare(joiner.text, joiner.span), &[value, next_value]), value.span);
        }
        self.expect("in")?;
        let body = self.sequence()?;
        let rest = self.node(ExprKind::Function(self.slice(&[Case { pattern, guard: None, body }])), body.span);
        Ok(self.call(Path::bare(binder.text, binder.span), &[value, rest]))
    }

    /// A lone name `x` stands for `x = x`.
    fn operator_binding(&mut self) -> Parsed<(Pattern<'a>, Expr<'a>)> {
        let (Token { kind, text, span }, next) = (self.token, self.peek(1));
        if kind == Kind::Lower && (next.text == "in" || next.kind == Kind::Binder) {
            return Ok((self.pattern()?, self.node(ExprKind::Variable(self.boxed(Path::bare(text, span))), span)));
        }
        match self.binding()? {
            Binding { promised: Some(_), .. } => Err(self.error(span, "a binding operator binds no polymorphic name")),
            Binding { pattern, value, .. } => Ok((pattern, value)),
        }
    }

    fn binding(&mut self) -> Parsed<Binding<'a>> {
        let mut pattern = self.pattern()?;
        let named = matches!(pattern.kind, PatternKind::Variable(_));
        if named && !self.at(":") {
            return Ok(Binding { pattern, promised: None, value: self.function_body("=", self.token.span)? });
        }
        let mut promised = None;
        if self.eat(":") {
            let variables = if named { self.quantifiers() } else { &[] };
            let ty = self.constrained_type()?;
            if variables.is_empty() {
                pattern.kind = PatternKind::Annotated(self.boxed(pattern), self.boxed(ty));
            } else {
                promised = Some(self.boxed(Promised { variables, first_rigid: self.rigid_names.len(), ty }));
                self.rigid_names.extend(variables);
            }
        }
        let wider = if self.eat(":>") { Some(self.type_expr()?) } else { None };
        self.expect("=")?;
        let mut value = self.sequence()?;
        if let (Some(wider), PatternKind::Annotated(inner, own)) = (wider, pattern.kind) {
            value.kind = ExprKind::Annotated(self.boxed(value), own);
            pattern.kind = PatternKind::Annotated(inner, self.boxed(wider));
        }
        Ok(Binding { pattern, promised, value })
    }

    /// Parameters, perhaps a result type, the `arrow`, and the body.
    pub(super) fn function_body(&mut self, arrow: &str, start: Span) -> Parsed<Expr<'a>> {
        let mut parameters: Vec<Pattern<'a>> = Vec::new();
        while self.starts_pattern() {
            parameters.push(self.simple_pattern()?);
        }
        let result = match self.eat(":") || self.eat(":>") {
            true if arrow == "->" => Some(self.applied_type()?),
            true => Some(self.constrained_type()?),
            false => None,
        };
        self.expect(arrow)?;
        let mut body = self.sequence()?;
        if let Some(ty) = result {
            body.kind = ExprKind::Annotated(self.boxed(body), self.boxed(ty));
        }
        for (index, &pattern) in parameters.iter().enumerate().rev() {
            let cases = self.slice(&[Case { pattern, guard: None, body }]);
            body = self.node(ExprKind::Function(cases), if index == 0 { start } else { pattern.span });
        }
        Ok(body)
    }
}

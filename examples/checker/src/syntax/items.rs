//! Classes, functions and values.

use subsolve::Variance;
use subsolve_source::Span;

use super::parser::{Parsed, Parser};
use super::{Class, Definition, Expr, File, Form, Function, Generic, Kind, Shape, Statement, Type};

impl<'a> Parser<'a> {
    pub fn file(&mut self) -> Parsed<File<'a>> {
        let mut file = File::default();
        loop {
            match self.next {
                "" => return Ok(file),
                ";" => _ = self.advance(),
                "class" | "interface" => self.class(&mut file)?,
                "fun" => file.definitions.push(Definition::Function(self.function(None)?)),
                "val" => file.definitions.push(Definition::Value(self.statement()?)),
                _ => return Err(self.error("expected `class`, `interface`, `fun` or `val`")),
            }
        }
    }

    fn class(&mut self, file: &mut File<'a>) -> Parsed<()> {
        let has_constructor = self.advance().0 == "class";
        let ((name, span), generics) = (self.name()?, self.list(["<", ">"], Self::generic)?);
        let args = generics.iter().map(|generic| (Variance::Invariant, Some(Type::named(generic.name, span))));
        let this = Type(Shape::Named(name, args.collect()), span);
        let parameters = self.list(["(", ")"], |parser| Ok((parser.take("val"), parser.parameter()?)))?;
        let mut members: Vec<_> = parameters.iter().filter(|it| it.0).map(|it| it.1.clone()).collect();
        if has_constructor {
            self.limit_parameters(parameters.len(), span)?;
            let (parameters, result) = (parameters.into_iter().map(|it| it.1).collect(), this.clone());
            let (kind, generics, body) = (Kind::Plain, generics.clone(), Vec::new());
            let constructor = Function { name, span, kind, generics, parameters, result, body };
            file.definitions.push(Definition::Function(constructor));
        }
        let supertypes = self.after(":", |parser| parser.separated(",", Self::ty))?.unwrap_or_default();
        let has_body = self.take("{");
        while has_body && !self.take("}") {
            match self.next {
                ";" => _ = self.advance(),
                "val" => members.extend(self.after("val", Self::parameter)?),
                "fun" => {
                    let mut method = self.function(Some(this.clone()))?;
                    if method.generics.is_empty() {
                        members.push((method.name, method.ty(1)));
                        method.kind = Kind::Method;
                    }
                    method.generics.splice(..0, generics.iter().cloned());
                    file.definitions.push(Definition::Function(method));
                }
                _ => return Err(self.error("expected `val`, `fun` or `}`")),
            }
        }
        file.classes.push(Class { name, span, generics, supertypes, members });
        Ok(())
    }

    fn generic(&mut self) -> Parsed<Generic<'a>> {
        Ok(Generic { variance: self.variance(), name: self.name()?.0, bound: self.after(":", Self::ty)? })
    }

    fn parameter(&mut self) -> Parsed<(&'a str, Type<'a>)> {
        Ok((self.name()?.0, self.expect(":").and_then(|()| self.ty())?))
    }

    fn function(&mut self, mut receiver: Option<Type<'a>>) -> Parsed<Function<'a>> {
        self.expect("fun")?;
        let (generics, mut ahead) = (self.list(["<", ">"], Self::generic)?, *self);
        if receiver.is_none() && ahead.ty().is_ok() && ahead.take(".") {
            receiver = Some(self.ty()?);
            self.advance();
        }
        let (kind, (name, span)) = (if receiver.is_some() { Kind::Extension } else { Kind::Plain }, self.name()?);
        if self.next != "(" {
            return Err(self.error("expected `(`"));
        }
        let mut parameters = self.list(["(", ")"], Self::parameter)?;
        parameters.splice(..0, receiver.map(|ty| ("this", ty)));
        self.limit_parameters(parameters.len(), span)?;
        let result = self.after(":", Self::ty)?.unwrap_or(Type::named("Unit", span));
        Ok(Function { name, span, kind, generics, parameters, result, body: self.body()? })
    }

    fn body(&mut self) -> Parsed<Vec<Statement<'a>>> {
        let returned = |value: Expr<'a>, span: Span| Statement("", None, Expr(Form::Return(Box::new(value)), span));
        if let Some(value) = self.after("=", Self::expr)? {
            let span = value.1;
            return Ok(vec![returned(value, span)]);
        }
        let Some(mut statements) = self.after("{", Self::statements)? else { return Ok(Vec::new()) };
        let brace = self.advance().1;
        if !matches!(statements.last(), Some(Statement(_, _, Expr(Form::Return(_), _)))) {
            statements.push(returned(Expr(Form::Literal("Unit"), brace), brace));
        }
        Ok(statements)
    }

    /// Up to a closing brace.
    pub fn statements(&mut self) -> Parsed<Vec<Statement<'a>>> {
        let mut statements = Vec::new();
        while self.next != "}" {
            if !self.take(";") {
                statements.push(self.statement()?);
            }
        }
        Ok(statements)
    }

    fn statement(&mut self) -> Parsed<Statement<'a>> {
        let Some((name, _)) = self.after("val", Self::name)? else { return Ok(Statement("", None, self.expr()?)) };
        Ok(Statement(name, self.after(":", Self::ty)?, self.expect("=").and_then(|()| self.expr())?))
    }
}

//! Expressions. All that branches becomes a `when`, and each operator a call.

use subsolve_source::Span;

use super::parser::{Parsed, Parser};
use super::{Expr, Form, Lambda, Test, Type};

/// With their precedences, and the members that they call.
const OPERATORS: [(&str, u8, &str); 14] = [
    ("||", 1, "or"),
    ("&&", 2, "and"),
    ("==", 3, "equals"),
    ("!=", 3, "equals"),
    ("<", 4, "precedes"),
    ("<=", 4, "precedes"),
    (">", 4, "precedes"),
    (">=", 4, "precedes"),
    ("is", 5, ""),
    ("?:", 6, ""),
    ("+", 7, "plus"),
    ("-", 7, "minus"),
    ("*", 8, "times"),
    ("/", 8, "div"),
];

/// The name of a subject that is no variable. No program can write it.
const SUBJECT: &str = "?";

fn when<'a>(subject: Expr<'a>, branches: Vec<(Test<'a>, Expr<'a>)>) -> Form<'a> {
    let name = if let Form::Name(name) = subject.0 { name } else { SUBJECT };
    Form::When(Some(Box::new((name, subject))), branches)
}

/// `absent` if the subject is null, and otherwise what `present` makes of it.
fn unless_null<'a>(
    subject: Expr<'a>,
    absent: Expr<'a>,
    present: impl FnOnce(Expr<'a>) -> Parsed<Expr<'a>>,
) -> Parsed<Form<'a>> {
    let (null, present) = (Test::Is(Type::named("Null", subject.1)), present(Expr(Form::Name(SUBJECT), subject.1))?);
    Ok(Form::When(Some(Box::new((SUBJECT, subject))), vec![(null, absent), (Test::Else, present)]))
}

impl<'a> Parser<'a> {
    pub fn expr(&mut self) -> Parsed<Expr<'a>> {
        self.operators(0)
    }

    fn operators(&mut self, least: u8) -> Parsed<Expr<'a>> {
        let (depth, start) = (self.deeper()?, self.span);
        let mut left = self.postfix()?;
        while let Some(&(sign, precedence, member)) = OPERATORS.iter().find(|operator| operator.0 == self.next)
            && precedence >= least
            && (self.is_on_same_line() || ["?:", "&&", "||"].contains(&sign))
        {
            self.deeper()?;
            let span = self.advance().1;
            let boolean = || Expr(Form::Literal("Boolean"), span);
            let form = match sign {
                "is" => when(left, vec![(Test::Is(self.ty()?), boolean()), (Test::Else, boolean())]),
                "?:" => unless_null(left, self.operators(precedence)?, Ok)?,
                _ => {
                    let callee = Expr(Form::Member(Box::new(left), (member, span)), span);
                    Form::Call(Box::new(callee), vec![self.operators(precedence + 1)?])
                }
            };
            left = Expr(form, self.since(start));
        }
        self.depth = depth;
        Ok(left)
    }

    fn postfix(&mut self) -> Parsed<Expr<'a>> {
        let (start, mut expr) = (self.span, self.primary()?);
        loop {
            let literal = |class, span| Expr(Form::Literal(class), span);
            let form = match self.next {
                "." => self.selection(expr, start)?.0,
                "?." => unless_null(expr, literal("Null", self.span), |present| self.selection(present, start))?,
                "!!" => unless_null(expr, literal("Nothing", self.advance().1), Ok)?,
                _ if self.is_at_arguments() => self.call(expr)?,
                _ => return Ok(expr),
            };
            self.deeper()?;
            expr = Expr(form, self.since(start));
        }
    }

    fn is_at_arguments(&self) -> bool {
        ["(", "{"].contains(&self.next) && self.is_on_same_line()
    }

    /// `.name`, and the arguments if it is called.
    fn selection(&mut self, receiver: Expr<'a>, start: Span) -> Parsed<Expr<'a>> {
        self.advance();
        let member = Expr(Form::Member(Box::new(receiver), self.name()?), self.since(start));
        if self.is_at_arguments() { Ok(Expr(self.call(member)?, self.since(start))) } else { Ok(member) }
    }

    fn call(&mut self, callee: Expr<'a>) -> Parsed<Form<'a>> {
        let mut args = self.list(["(", ")"], Self::expr)?;
        if self.next == "{" && self.is_on_same_line() {
            args.push(self.primary()?);
        }
        self.limit_parameters(args.len() + usize::from(matches!(callee.0, Form::Member(..))), callee.1)?;
        Ok(Form::Call(Box::new(callee), args))
    }

    fn primary(&mut self) -> Parsed<Expr<'a>> {
        let (before, (text, start)) = (*self, self.advance());
        let form = match text {
            "null" => Form::Literal("Null"),
            "true" | "false" => Form::Literal("Boolean"),
            "return" if ["}", ")", ",", ";", "else"].contains(&self.next) || !self.is_on_same_line() => {
                Form::Return(Box::new(Expr(Form::Literal("Unit"), start)))
            }
            "return" => Form::Return(Box::new(self.expr()?)),
            "if" => self.conditional()?,
            "when" => self.when()?,
            "{" => self.lambda()?,
            "(" => self.expr().and_then(|inner| self.expect(")").map(|()| inner.0))?,
            "\"" => return Err(before.error("this string does not end on its line")),
            _ if text.starts_with('"') => Form::Literal("String"),
            _ if text.starts_with(char::is_numeric) => Form::Literal(if text.contains('.') { "Double" } else { "Int" }),
            _ if before.is_at_name() => Form::Name(text),
            _ => return Err(before.error("expected an expression")),
        };
        Ok(Expr(form, self.since(start)))
    }

    fn lambda(&mut self) -> Parsed<Form<'a>> {
        let (mut ahead, start) = (*self, self.span);
        let declared = ahead.separated(",", |parser| Ok((parser.name()?, parser.after(":", Self::ty)?)));
        let declared = declared.ok().filter(|_| ahead.take("->")).inspect(|_| *self = ahead);
        let outer = self.it.take();
        let body = self.block()?;
        let implicit = Vec::from_iter(self.it.map(|span| (("it", span), None)));
        self.it = outer.or(self.it.filter(|_| declared.is_some()));
        let parameters = declared.unwrap_or(implicit);
        self.limit_parameters(parameters.len(), start)?;
        Ok(Form::Lambda(Box::new(Lambda(parameters, body))))
    }

    /// What follows an opening brace.
    fn block(&mut self) -> Parsed<Expr<'a>> {
        let (start, mut statements) = (self.span, self.statements()?);
        let (span, (_, brace)) = (self.since(start), self.advance());
        let last = statements.pop_if(|last| last.0.is_empty()).map_or(Expr(Form::Literal("Unit"), brace), |it| it.2);
        Ok(if statements.is_empty() { last } else { Expr(Form::Block(statements, Box::new(last)), span) })
    }

    fn branch(&mut self) -> Parsed<Expr<'a>> {
        if self.take("{") { self.block() } else { self.expr() }
    }

    fn condition(&mut self) -> Parsed<Test<'a>> {
        self.expr().map(|value| Test::Value(Some(Type::named("Boolean", value.1)), value))
    }

    fn conditional(&mut self) -> Parsed<Form<'a>> {
        self.expect("(")?;
        let mut ahead = *self;
        let (subject, test, is_negated) = match ahead.type_test().filter(|_| ahead.next == ")") {
            Some((subject, ty, is_negated)) => {
                *self = ahead;
                (Some(subject), Test::Is(ty), is_negated)
            }
            None => (None, self.condition()?, false),
        };
        self.expect(")")?;
        let then = self.branch()?;
        let otherwise = self.after("else", Self::branch)?.unwrap_or(Expr(Form::Literal("Unit"), then.1));
        let (passed, failed) = if is_negated { (otherwise, then) } else { (then, otherwise) };
        let branches = vec![(test, passed), (Test::Else, failed)];
        Ok(match subject {
            Some(subject) => when(subject, branches),
            None => Form::When(None, branches),
        })
    }

    /// `x is T`, `x == null` or, negated, `x != null`.
    fn type_test(&mut self) -> Option<(Expr<'a>, Type<'a>, bool)> {
        let ((name, span), (sign, _)) = (self.is_at_name().then(|| self.advance())?, self.advance());
        let ty = match (sign, self.next) {
            ("is", _) => self.ty().ok()?,
            ("==" | "!=", "null") => Type::named("Null", self.advance().1),
            _ => return None,
        };
        Some((Expr(Form::Name(name), span), ty, sign == "!="))
    }

    fn when(&mut self) -> Parsed<Form<'a>> {
        let subject =
            self.after("(", |parser| parser.expr().and_then(|subject| parser.expect(")").map(|()| subject)))?;
        self.expect("{")?;
        let mut branches = Vec::new();
        while !self.take("}") {
            let test = match self.next {
                "else" => self.expect("else").map(|()| Test::Else)?,
                "null" if subject.is_some() => Test::Is(Type::named("Null", self.advance().1)),
                "is" if subject.is_some() => Test::Is(self.expect("is").and_then(|()| self.ty())?),
                _ if subject.is_some() => Test::Value(None, self.expr()?),
                _ => self.condition()?,
            };
            branches.push((test, self.expect("->").and_then(|()| self.branch())?));
            self.take(";");
        }
        Ok(match subject {
            Some(subject) => when(subject, branches),
            None if matches!(branches.last(), Some((Test::Else, _))) => Form::When(None, branches),
            None => return Err(self.error("expected an `else` branch in the `when` before this")),
        })
    }
}

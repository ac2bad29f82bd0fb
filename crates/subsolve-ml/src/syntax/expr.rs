//! Expressions.

use subsolve_source::Span;

use super::ast::{Case, Expr, ExprKind, Literal, Path, PatternKind, Statement};
use super::lexer::{Kind, Token};
use super::parser::{Parsed, Parser};

// Binding strengths that the code names; `infix` has the rest.
const ASSIGN: u8 = 1;
const COMMA: u8 = 2;
const NEGATE: u8 = 11;

/// The strength of an infix operator, and whether it groups to the right.
fn infix(token: Token<'_>) -> Option<(u8, bool)> {
    Some(match (token.kind, token.text) {
        (Kind::Reserved, "<-" | ":=") => (ASSIGN, true),
        (Kind::Reserved, ",") => (COMMA, false),
        (Kind::Reserved, "::") => (7, true),
        (Kind::Operator, "||" | "or") => (3, true),
        (Kind::Operator, "&&" | "&") => (4, true),
        (Kind::Operator, "!=") => (5, false),
        (Kind::Operator, "lsl" | "lsr" | "asr") => (10, true),
        (Kind::Operator, text) => match text.as_bytes() {
            [b'!' | b'~' | b'?', ..] => return None,
            [b'=' | b'<' | b'>' | b'|' | b'&' | b'$', ..] => (5, false),
            [b'@' | b'^', ..] => (6, true),
            [b'+' | b'-', ..] => (8, false),
            [b'*', b'*', ..] => (10, true),
            _ => (9, false),
        },
        _ => return None,
    })
}

impl<'a> Parser<'a> {
    /// An expression that may hold `;`.
    pub(super) fn sequence(&mut self) -> Parsed<Expr<'a>> {
        self.sequence_after(Vec::new(), self.token.span)
    }

    pub(super) fn sequence_after(&mut self, mut statements: Vec<Statement<'a>>, start: Span) -> Parsed<Expr<'a>> {
        loop {
            if self.at("let") {
                statements.push(self.let_statement()?);
                self.expect("in")?;
                continue;
            }
            let last = self.expr(ASSIGN)?;
            if self.eat(";") && self.starts_expr() && !self.lexer.passed_end {
                statements.push(Statement::Do(last));
            } else if statements.is_empty() {
                return Ok(last);
            } else {
                return Ok(self.node(ExprKind::Block(self.slice(&statements), self.boxed(last)), start));
            }
        }
    }

    /// An expression whose operators bind at least as strongly as `weakest`.
    fn expr(&mut self, weakest: u8) -> Parsed<Expr<'a>> {
        self.nested(|parser| {
            let mut left = parser.operand()?;
            while let Some((strength, to_right)) = infix(parser.token).filter(|&(strength, _)| strength >= weakest) {
                left = parser.operation(left, strength + u8::from(!to_right))?;
            }
            Ok(left)
        })
    }

    fn operation(&mut self, left: Expr<'a>, weakest: u8) -> Parsed<Expr<'a>> {
        let operator = self.advance();
        let right = self.expr(weakest)?;
        let kind = match operator.text {
            "," => {
                let mut parts = vec![left, right];
                while self.eat(",") {
                    parts.push(self.expr(COMMA + 1)?);
                }
                ExprKind::Tuple(self.slice(&parts))
            }
            "::" => {
                let pair = self.node(ExprKind::Tuple(self.slice(&[left, right])), left.span);
                ExprKind::Construct(self.boxed(Path::bare("::", operator.span)), Some(self.boxed(pair)))
            }
            "<-" => match left.kind {
                ExprKind::Field(record, field) => ExprKind::SetField(record, field, self.boxed(right)),
                // Only the `get` that indexing stands for has the span of a dot.
                ExprKind::Apply(&Expr { kind: ExprKind::Variable(get), span }, &[whole, index])
                    if get.name == "get" && span.range().len() == 1 =>
                {
                    let modules = if get.modules == ["String"] { &["Bytes"] } else { get.modules };
                    self.call(Path { modules, name: "set", span }, &[whole, index, right])
                }
                _ => return Err(self.error(left.span, "only a field or an element can stand before `<-`")),
            },
            name => self.call(Path::bare(name, operator.span), &[left, right]),
        };
        Ok(self.node(kind, left.span))
    }

    fn operand(&mut self) -> Parsed<Expr<'a>> {
        let start = self.token.span;
        let kind = match (self.token.kind, self.token.text) {
            (Kind::Reserved, "let") => return self.sequence(),
            (Kind::Reserved, "fun") => {
                self.advance();
                return if self.starts_pattern() {
                    self.function_body("->", start)
                } else {
                    Err(self.unexpected("a parameter"))
                };
            }
            (Kind::Reserved, "function" | "match" | "try" | "if" | "while" | "for" | "assert" | "lazy") => {
                self.keyword_form()?
            }
            (Kind::Operator, "-" | "-." | "+" | "+.") => self.signed()?,
            (Kind::Binder, text) if text.starts_with("let") => self.binding_operators()?,
            (Kind::Reserved, ".") => return Err(self.lacking("refutation cases")),
            _ => return self.application(),
        };
        Ok(self.node(kind, start))
    }

    fn keyword_form(&mut self) -> Parsed<ExprKind<'a>> {
        let keyword = self.advance();
        Ok(match keyword.text {
            "function" => ExprKind::Function(self.cases()?),
            "match" => ExprKind::Match(self.sequence_until("with", keyword.span)?, self.cases()?),
            "try" => ExprKind::Try(self.sequence_until("with", keyword.span)?, self.cases()?),
            "if" => {
                let condition = self.sequence_until("then", keyword.span)?;
                let yes = self.expr(ASSIGN)?;
                let no = if self.eat("else") { Some(self.expr(ASSIGN)?) } else { None };
                ExprKind::If(condition, self.boxed(yes), no.map(|no| self.boxed(no)))
            }
            "while" => {
                ExprKind::While(self.sequence_until("do", keyword.span)?, self.sequence_until("done", keyword.span)?)
            }
            "for" => {
                let counter = self.simple_pattern()?;
                if !matches!(counter.kind, PatternKind::Variable(_) | PatternKind::Any) {
                    return Err(self.error(counter.span, "a loop's counter is a name or `_`"));
                }
                self.expect("=")?;
                let from = self.sequence()?;
                if !self.eat("downto") {
                    self.expect("to")?;
                }
                let to = *self.sequence_until("do", keyword.span)?;
                let body = *self.sequence_until("done", keyword.span)?;
                ExprKind::For(self.boxed(counter), self.boxed([from, to, body]))
            }
            word => {
                let argument = self.simple()?;
                (if word == "assert" { ExprKind::Assert } else { ExprKind::Lazy })(self.boxed(argument))
            }
        })
    }

    fn sequence_until(&mut self, close: &str, open: Span) -> Parsed<&'a Expr<'a>> {
        let inner = self.sequence()?;
        self.close(close, open)?;
        Ok(self.boxed(inner))
    }

    fn cases(&mut self) -> Parsed<&'a [Case<'a>]> {
        self.eat("|");
        let cases = self.separated("|", |parser| {
            let pattern = parser.pattern()?;
            let guard = if parser.eat("when") { Some(parser.sequence()?) } else { None };
            parser.expect("->")?;
            Ok(Case { pattern, guard: guard.map(|guard| parser.boxed(guard)), body: parser.sequence()? })
        })?;
        Ok(self.slice(&cases))
    }

    fn signed(&mut self) -> Parsed<ExprKind<'a>> {
        let sign = self.advance();
        let operand = self.expr(NEGATE)?;
        Ok(match (operand.kind, sign.text) {
            (ExprKind::Literal(Literal::Float), _) => operand.kind,
            (ExprKind::Literal(number), "-" | "+") if !matches!(number, Literal::Char | Literal::String) => {
                operand.kind
            }
            (_, text) => self.call(Path::bare(self.arena.alloc_str(&format!("~{text}")), sign.span), &[operand]),
        })
    }

    fn application(&mut self) -> Parsed<Expr<'a>> {
        let start = self.token.span;
        let bracketed = self.at("(") && self.peek(1).text != "::";
        let head = self.simple()?;
        let mut arguments = Vec::new();
        while self.starts_simple() {
            arguments.push(self.simple()?);
        }
        let kind = match (head.kind, &arguments[..]) {
            (_, []) => return Ok(head),
            (ExprKind::Construct(path, None), &[one]) if !bracketed => ExprKind::Construct(path, Some(self.boxed(one))),
            (ExprKind::Tag(tag, None), &[one]) if !bracketed => ExprKind::Tag(tag, Some(self.boxed(one))),
            _ => ExprKind::Apply(self.boxed(head), self.slice(&arguments)),
        };
        Ok(self.node(kind, start))
    }

    /// An atom with the fields and indices after it.
    fn simple(&mut self) -> Parsed<Expr<'a>> {
        let mut whole = self.atom()?;
        while self.at(".") {
            let dot = self.advance().span;
            let kind = if self.at("(") || self.at("[") {
                let open = self.advance();
                let (modules, close) = if open.text == "(" { (&["Array"], ")") } else { (&["String"], "]") };
                let index = *self.sequence_until(close, open.span)?;
                self.call(Path { modules, name: "get", span: dot }, &[whole, index])
            } else if self.at("{") {
                return Err(self.lacking("big arrays"));
            } else if self.token.kind == Kind::Operator {
                return Err(self.lacking("user-defined indexing operators"));
            } else {
                let field = self.path(Kind::Lower, "the name of a field")?;
                ExprKind::Field(self.boxed(whole), self.boxed(field))
            };
            whole = self.node(kind, whole.span);
        }
        Ok(whole)
    }

    fn atom(&mut self) -> Parsed<Expr<'a>> {
        let start = self.token.span;
        let kind = match (self.token.kind, self.token.text) {
            (Kind::Literal(literal), _) => {
                self.advance();
                ExprKind::Literal(literal)
            }
            (Kind::Lower | Kind::Upper, _) => self.named()?,
            (Kind::Reserved, "(") if self.at_operator_name() => self.named()?,
            (Kind::Reserved, "`") => ExprKind::Tag(self.tag()?.text, None),
            (Kind::Reserved, "true" | "false") => {
                let word = self.advance().text;
                self.constant(word, start)
            }
            (Kind::Reserved, "(" | "begin") => self.bracketed()?,
            (Kind::Reserved, "[" | "[|" | "{") => self.collection()?,
            (Kind::Operator, name) if self.starts_simple() => {
                self.advance();
                let operand = self.nested(Self::atom)?;
                self.call(Path::bare(name, start), &[operand])
            }
            _ => return Err(self.unexpected("an expression")),
        };
        Ok(self.node(kind, start))
    }

    /// A variable, a constructor, or `M.(e)`.
    fn named(&mut self) -> Parsed<ExprKind<'a>> {
        let start = self.token.span;
        let modules = self.qualifiers();
        if self.token.kind == Kind::Upper {
            let name = self.advance().text;
            return Ok(ExprKind::Construct(self.boxed(Path { modules, name, span: self.since(start) }), None));
        }
        if let Some((name, modules)) = modules.split_last().filter(|_| self.at_local_open()) {
            let open = Statement::Open(self.boxed(Path { modules, name, span: self.since(start) }));
            let inner = self.nested(Self::atom)?;
            return Ok(ExprKind::Block(self.slice(&[open]), self.boxed(inner)));
        }
        let name = self.value_name()?.text;
        Ok(ExprKind::Variable(self.boxed(Path { modules, name, span: self.since(start) })))
    }

    pub(super) fn at_local_open(&self) -> bool {
        matches!(self.token.text, "(" | "[" | "[|" | "{") && !self.at_operator_name()
    }

    fn bracketed(&mut self) -> Parsed<ExprKind<'a>> {
        let open = self.advance();
        let close = if open.text == "(" { ")" } else { "end" };
        if self.eat(close) {
            return Ok(self.constant("()", open.span));
        }
        if self.eat("::") {
            self.close(close, open.span)?;
            return Ok(self.constant("::", open.span));
        }
        let mut inner = self.sequence()?;
        while self.eat(":") || self.eat(":>") {
            let ty = self.constrained_type()?;
            inner.kind = ExprKind::Annotated(self.boxed(inner), self.boxed(ty));
        }
        self.close(close, open.span)?;
        Ok(inner.kind)
    }

    fn collection(&mut self) -> Parsed<ExprKind<'a>> {
        let open = self.advance();
        match open.text {
            "[" => Ok(ExprKind::List(self.elements("]", open.span, |parser| parser.expr(ASSIGN))?)),
            "[|" => Ok(ExprKind::Array(self.elements("|]", open.span, |parser| parser.expr(ASSIGN))?)),
            _ => {
                let base = if self.at_field() || self.at("}") { None } else { Some(self.nested(Self::application)?) };
                if base.is_some() {
                    self.expect("with")?;
                }
                let fields = self.elements("}", open.span, Self::field_value)?;
                Ok(ExprKind::Record(base.map(|base| self.boxed(base)), fields))
            }
        }
    }

    /// Whether a record's field starts here, as against the `e` of `{e with ..}`.
    fn at_field(&self) -> bool {
        let qualifiers = (0..16).take_while(|step| self.peek(2 * step).kind == Kind::Upper).count();
        self.peek(2 * qualifiers).kind == Kind::Lower
            && matches!(self.peek(2 * qualifiers + 1).text, "=" | ";" | "}" | ":")
    }

    fn field_value(&mut self) -> Parsed<(Path<'a>, Expr<'a>)> {
        let field = self.path(Kind::Lower, "the name of a field")?;
        let ty = if self.eat(":") { Some(self.type_expr()?) } else { None };
        let mut value = if self.eat("=") {
            self.expr(ASSIGN)?
        } else {
            Expr { kind: ExprKind::Variable(self.boxed(Path::bare(field.name, field.span))), span: field.span }
        };
        if let Some(ty) = ty {
            value.kind = ExprKind::Annotated(self.boxed(value), self.boxed(ty));
        }
        Ok((field, value))
    }

    fn starts_simple(&self) -> bool {
        match self.token.kind {
            Kind::Lower | Kind::Upper | Kind::Literal(_) => true,
            Kind::Reserved => matches!(self.token.text, "(" | "[" | "[|" | "{" | "`" | "begin" | "true" | "false"),
            Kind::Operator => infix(self.token).is_none(),
            Kind::Binder | Kind::TypeVariable | Kind::Setting | Kind::Error | Kind::End => false,
        }
    }

    pub(super) fn starts_expr(&self) -> bool {
        let keywords =
            ["let", "fun", "function", "match", "try", "if", "while", "for", "assert", "lazy", "-", "-.", "+", "+."];
        self.starts_simple() || self.token.kind == Kind::Binder || keywords.iter().any(|keyword| self.at(keyword))
    }

    fn constant(&self, name: &'a str, start: Span) -> ExprKind<'a> {
        ExprKind::Construct(self.boxed(Path::bare(name, self.since(start))), None)
    }

    pub(super) fn call(&self, function: Path<'a>, arguments: &[Expr<'a>]) -> ExprKind<'a> {
        let function = Expr { kind: ExprKind::Variable(self.boxed(function)), span: function.span };
        ExprKind::Apply(self.boxed(function), self.slice(arguments))
    }

    pub(super) fn node(&self, kind: ExprKind<'a>, start: Span) -> Expr<'a> {
        Expr { kind, span: self.since(start) }
    }
}

//! Patterns.

use subsolve_source::Span;

use super::ast::{Literal, Path, Pattern, PatternKind};
use super::lexer::Kind;
use super::parser::{Parsed, Parser};

// Binding strengths.
const AS: u8 = 0;
const OR: u8 = 1;
const COMMA: u8 = 2;
const CONS: u8 = 3;
const APPLY: u8 = 4;

impl<'a> Parser<'a> {
    pub(super) fn pattern(&mut self) -> Parsed<Pattern<'a>> {
        self.pattern_from(AS)
    }

    fn pattern_from(&mut self, weakest: u8) -> Parsed<Pattern<'a>> {
        self.nested(|parser| {
            let mut left = parser.applied_pattern()?;
            while let Some(kind) = parser.pattern_operation(left, weakest)? {
                left = parser.pattern_node(kind, left.span);
            }
            Ok(left)
        })
    }

    fn pattern_operation(&mut self, left: Pattern<'a>, weakest: u8) -> Parsed<Option<PatternKind<'a>>> {
        let operator = self.token.span;
        Ok(Some(if weakest == AS && self.eat("as") {
            let name = self.value_name()?;
            PatternKind::As(self.boxed(left), self.boxed(name))
        } else if weakest <= OR && self.at("|") {
            PatternKind::Or(self.patterns_after(left, "|", COMMA)?)
        } else if weakest <= COMMA && self.at(",") {
            PatternKind::Tuple(self.patterns_after(left, ",", CONS)?)
        } else if weakest <= CONS && self.eat("::") {
            let right = self.pattern_from(CONS)?;
            let pair = self.pattern_node(PatternKind::Tuple(self.slice(&[left, right])), left.span);
            PatternKind::Construct(self.boxed(Path::bare("::", operator)), Some(self.boxed(pair)))
        } else {
            return Ok(None);
        }))
    }

    fn patterns_after(&mut self, first: Pattern<'a>, separator: &str, weakest: u8) -> Parsed<&'a [Pattern<'a>]> {
        let mut all = vec![first];
        while self.eat(separator) {
            all.push(self.pattern_from(weakest)?);
        }
        Ok(self.slice(&all))
    }

    fn applied_pattern(&mut self) -> Parsed<Pattern<'a>> {
        let start = self.token.span;
        if self.at("lazy") || self.at("exception") {
            let wrap = if self.advance().text == "lazy" { PatternKind::Lazy } else { PatternKind::Exception };
            let inner = self.pattern_from(APPLY)?;
            return Ok(self.pattern_node(wrap(self.boxed(inner)), start));
        }
        let takes_argument =
            self.token.kind == Kind::Upper || self.at("`") || self.at("(") && self.peek(1).text == "::";
        let head = self.simple_pattern()?;
        if !(takes_argument && self.starts_pattern()) {
            return Ok(head);
        }
        let argument = self.pattern_from(APPLY)?;
        let kind = match head.kind {
            PatternKind::Construct(path, None) => PatternKind::Construct(path, Some(self.boxed(argument))),
            PatternKind::Tag(tag, None) => PatternKind::Tag(tag, Some(self.boxed(argument))),
            _ => return Err(self.error(head.span, "only a constructor can have an argument in a pattern")),
        };
        Ok(self.pattern_node(kind, start))
    }

    pub(super) fn simple_pattern(&mut self) -> Parsed<Pattern<'a>> {
        let start = self.token.span;
        let kind = match (self.token.kind, self.token.text) {
            (Kind::Lower, _) => PatternKind::Variable(self.advance().text),
            (Kind::Upper, _) => self.qualified_pattern()?,
            (Kind::Literal(_), _) | (Kind::Operator, "-" | "+") => {
                let literal = self.literal_pattern()?;
                if self.eat("..") && (literal, self.literal_pattern()?) != (Literal::Char, Literal::Char) {
                    return Err(self.error(self.since(start), "only characters can form a range"));
                }
                PatternKind::Literal(literal)
            }
            (Kind::Reserved, "`") => PatternKind::Tag(self.tag()?.text, None),
            (Kind::Reserved, "(") if self.at_operator_name() => PatternKind::Variable(self.value_name()?.text),
            (Kind::Reserved, "_" | "true" | "false" | "(" | "[" | "[|" | "{") => self.marked_pattern()?,
            (Kind::Reserved, "#") => return Err(self.lacking("patterns that name a variant type")),
            _ => return Err(self.unexpected("a pattern")),
        };
        Ok(self.pattern_node(kind, start))
    }

    fn marked_pattern(&mut self) -> Parsed<PatternKind<'a>> {
        let mark = self.advance();
        Ok(match mark.text {
            "_" => PatternKind::Any,
            "(" if self.eat(")") => PatternKind::Construct(self.boxed(Path::bare("()", self.since(mark.span))), None),
            "(" if self.eat("::") => {
                self.close(")", mark.span)?;
                PatternKind::Construct(self.boxed(Path::bare("::", self.since(mark.span))), None)
            }
            "(" => {
                let mut inner = self.pattern()?;
                if self.eat(":") {
                    let ty = self.constrained_type()?;
                    inner.kind = PatternKind::Annotated(self.boxed(inner), self.boxed(ty));
                }
                self.close(")", mark.span)?;
                inner.kind
            }
            "[" => PatternKind::List(self.elements("]", mark.span, Self::pattern)?),
            "[|" => PatternKind::Array(self.elements("|]", mark.span, Self::pattern)?),
            "{" => {
                let fields = self.elements("}", mark.span, Self::field_pattern)?;
                PatternKind::Record(self.slice(&fields.iter().flatten().copied().collect::<Vec<_>>()))
            }
            word => PatternKind::Construct(self.boxed(Path::bare(word, mark.span)), None),
        })
    }

    fn qualified_pattern(&mut self) -> Parsed<PatternKind<'a>> {
        let start = self.token.span;
        let modules = self.qualifiers();
        if let Some((name, modules)) = modules.split_last().filter(|_| self.at_local_open()) {
            let module = self.boxed(Path { modules, name, span: self.since(start) });
            let inner = self.simple_pattern()?;
            return Ok(PatternKind::Open(module, self.boxed(inner)));
        }
        let name = self.name(Kind::Upper, "a constructor")?.text;
        Ok(PatternKind::Construct(self.boxed(Path { modules, name, span: self.since(start) }), None))
    }

    fn literal_pattern(&mut self) -> Parsed<Literal> {
        let _ = self.eat("-") || self.eat("+");
        let Kind::Literal(literal) = self.token.kind else { return Err(self.unexpected("a constant")) };
        self.advance();
        Ok(literal)
    }

    /// One field, or nothing for the `_` that stands for the rest.
    fn field_pattern(&mut self) -> Parsed<Option<(Path<'a>, Pattern<'a>)>> {
        if self.eat("_") {
            return Ok(None);
        }
        let field = self.path(Kind::Lower, "the name of a field")?;
        let ty = if self.eat(":") { Some(self.type_expr()?) } else { None };
        let punned = Pattern { kind: PatternKind::Variable(field.name), span: field.span };
        let mut pattern = if self.eat("=") { self.pattern()? } else { punned };
        if let Some(ty) = ty {
            pattern.kind = PatternKind::Annotated(self.boxed(pattern), self.boxed(ty));
        }
        Ok(Some((field, pattern)))
    }

    pub(super) fn starts_pattern(&self) -> bool {
        match self.token.kind {
            Kind::Lower | Kind::Upper | Kind::Literal(_) => true,
            Kind::Reserved => matches!(self.token.text, "_" | "(" | "[" | "[|" | "{" | "`" | "true" | "false"),
            Kind::Operator => self.at("-"),
            Kind::Binder | Kind::TypeVariable | Kind::Setting | Kind::Error | Kind::End => false,
        }
    }

    fn pattern_node(&self, kind: PatternKind<'a>, start: Span) -> Pattern<'a> {
        Pattern { kind, span: self.since(start) }
    }
}

//! Definitions and declarations.

use subsolve::{Feature, Variance};

use super::ast::{
    Constructor, Exception, Item, Literal, Mention, Name, Parameter, Path, Statement, TypeDefinition, TypeKind,
};
use super::lexer::{Kind, SETTING, Token};
use super::parser::{Parsed, Parser};
use crate::Lets;

impl<'a> Parser<'a> {
    pub(super) fn items(&mut self) -> Parsed<&'a [Item<'a>]> {
        let mut items = Vec::new();
        loop {
            let mut may_be_expr = items.is_empty();
            while self.eat(";;") {
                may_be_expr = true;
            }
            match self.recovering(|parser| parser.item(may_be_expr))? {
                Some(item) => items.push(item),
                None => return Ok(self.slice(&items)),
            }
        }
    }

    fn item(&mut self, mut may_be_expr: bool) -> Parsed<Option<Item<'a>>> {
        while self.setting()? || self.eat(";;") {
            may_be_expr = true;
        }
        Ok(Some(match self.token.text {
            "let" => self.let_item()?,
            "type" => self.type_item(true)?,
            "val" | "external" => self.constant_item()?,
            "exception" => self.exception_item()?,
            "module" | "open" | "include" => self.module_item()?,
            _ if may_be_expr && self.starts_expr() => {
                let expr = self.sequence()?;
                Item::Eval(self.boxed(expr))
            }
            _ => return Ok(None),
        }))
    }

    /// Reads an attribute such as `[@@@subsolve.types recursive]`, if one stands here.
    fn setting(&mut self) -> Parsed<bool> {
        if self.token.kind != Kind::Setting {
            return Ok(false);
        }
        let Token { text, span, .. } = self.advance();
        let mut words =
            text[SETTING.len()..text.len() - 1].split([' ', '\t', '\r', '\n', ',']).filter(|it| !it.is_empty());
        let subject = words.next();
        for word in [words.next()].into_iter().chain(words.map(Some)) {
            let agrees = match subject.zip(word) {
                Some(("types", "finite")) => !*self.recursive.get_or_insert(false),
                Some(("types", "recursive")) => *self.recursive.get_or_insert(true),
                Some(("let", "constrained")) => *self.lets.get_or_insert(Lets::Constrained) == Lets::Constrained,
                Some(("let", "plain")) => *self.lets.get_or_insert(Lets::Plain) == Lets::Plain,
                Some(("let", "mono")) => *self.lets.get_or_insert(Lets::Mono) == Lets::Mono,
                Some(("types", word @ ("unions" | "intersections"))) => {
                    self.features.push(if word == "unions" { Feature::Unions } else { Feature::Intersections });
                    true
                }
                _ => {
                    let types = "`types` with `finite`, `recursive`, `unions` or `intersections`";
                    return Err(
                        self.error(span, format!("expected {types}, or `let` with `constrained`, `plain` or `mono`"))
                    );
                }
            };
            if !agrees {
                return Err(self.error(span, "the program has declared otherwise before"));
            }
        }
        Ok(true)
    }

    fn let_item(&mut self) -> Parsed<Item<'a>> {
        let start = self.token.span;
        match self.let_statement()? {
            Statement::Let(bindings) if !self.at("in") => Ok(Item::Let(bindings)),
            statement => {
                self.expect("in")?;
                let expr = self.sequence_after(vec![statement], start)?;
                Ok(Item::Eval(self.boxed(expr)))
            }
        }
    }

    pub(super) fn constant_item(&mut self) -> Parsed<Item<'a>> {
        let external = self.advance().text == "external";
        let names = self.separated(",", Self::value_name)?;
        self.expect(":")?;
        self.quantifiers();
        let ty = self.constrained_type()?;
        if external {
            self.expect("=")?;
            let primitive = self.name(Kind::Literal(Literal::String), "the name of a primitive, in quotes")?;
            // Those that the compiler itself defines start with `%`.
            let is_built_in = primitive.text.split_once(['"', '“', '|']).is_some_and(|(_, name)| name.starts_with('%'));
            self.external_constants
                .extend((!is_built_in && !matches!(ty.kind, TypeKind::Function(_))).then_some(ty.span));
            while self.token.kind == Kind::Literal(Literal::String) {
                self.advance();
            }
        }
        Ok(Item::Constant { names: self.slice(&names), ty: self.boxed(ty), external })
    }

    pub(super) fn exception_item(&mut self) -> Parsed<Item<'a>> {
        self.expect("exception")?;
        self.exception().map(Item::Exception)
    }

    pub(super) fn exception(&mut self) -> Parsed<&'a Exception<'a>> {
        let constructor = self.constructor()?;
        let exception = if self.eat("=") {
            Exception::Renamed(constructor.name, self.path(Kind::Upper, "the name of an exception")?)
        } else {
            Exception::New(constructor)
        };
        Ok(self.boxed(exception))
    }

    pub(super) fn type_item(&mut self, may_order: bool) -> Parsed<Item<'a>> {
        self.expect("type")?;
        let recursive = !self.eat("nonrec");
        let first = self.mention()?;
        if self.at("+=") {
            return Err(self.lacking("extensible variants"));
        }
        if may_order && !self.at("=") && !self.at("and") {
            return self.order(first);
        }
        let mut definitions = vec![self.type_definition(first)?];
        while self.eat("and") {
            let head = self.mention()?;
            definitions.push(self.type_definition(head)?);
        }
        Ok(Item::Types { recursive, definitions: self.slice(&definitions) })
    }

    fn order(&mut self, first: Mention<'a>) -> Parsed<Item<'a>> {
        let mut chain = Vec::new();
        let mut group = vec![first];
        loop {
            while self.eat(",") {
                group.push(self.mention()?);
            }
            chain.push(self.slice(&group));
            if !(self.eat("<:") || self.eat("<=")) {
                return Ok(Item::Order(self.slice(&chain)));
            }
            group = vec![self.mention()?];
        }
    }

    fn mention(&mut self) -> Parsed<Mention<'a>> {
        let start = self.token.span;
        if self.at("_") && self.peek(1).kind != Kind::Lower {
            return Ok(Mention { parameters: &[], path: Path::bare(self.advance().text, start) });
        }
        let parameters = if self.eat("(") {
            let parameters = self.separated(",", Self::parameter)?;
            self.close(")", start)?;
            parameters
        } else if matches!(self.token.kind, Kind::TypeVariable | Kind::Operator) || self.at("_") {
            vec![self.parameter()?]
        } else {
            Vec::new()
        };
        self.has_type_where |= self.at("where");
        Ok(Mention { parameters: self.slice(&parameters), path: self.path(Kind::Lower, "the name of a type")? })
    }

    fn parameter(&mut self) -> Parsed<Parameter<'a>> {
        // `!` claims injectivity, which every constructor has here.
        let marks = ["+", "-", "!", "+!", "-!", "!+", "!-"];
        let mark = if marks.iter().any(|mark| self.at(mark)) { self.advance().text } else { "" };
        let variance = match mark.trim_matches('!') {
            "+" => Some(Variance::Co),
            "-" => Some(Variance::Contra),
            _ => None,
        };
        let kind = if self.at("_") { Kind::Reserved } else { Kind::TypeVariable };
        Ok(Parameter { name: self.name(kind, "a type parameter")?, variance })
    }

    fn type_definition(&mut self, head: Mention<'a>) -> Parsed<TypeDefinition<'a>> {
        let mut definition = TypeDefinition { head, equals: None, constructors: None, fields: None };
        while definition.constructors.is_none() && definition.fields.is_none() && self.eat("=") {
            if self.at("private") {
                return Err(self.lacking("private types"));
            } else if self.at("..") {
                return Err(self.lacking("extensible variants"));
            } else if self.at("{") {
                definition.fields = Some(self.field_types()?);
            } else if self.eat("|") || self.at_constructor() {
                let all = if self.at_constructor() { self.separated("|", Self::constructor)? } else { Vec::new() };
                definition.constructors = Some(self.slice(&all));
            } else if definition.equals.is_none() {
                let ty = self.type_expr()?;
                definition.equals = Some(self.boxed(ty));
            } else {
                return Err(self.unexpected("constructors or fields"));
            }
        }
        Ok(definition)
    }

    fn at_constructor(&self) -> bool {
        match (self.token.text, self.peek(1).text) {
            ("true" | "false", _) | ("[", "]") | ("(", ")" | "::") => true,
            (_, next) => self.token.kind == Kind::Upper && next != ".",
        }
    }

    fn constructor(&mut self) -> Parsed<Constructor<'a>> {
        if !self.at_constructor() {
            return Err(self.unexpected("a constructor"));
        }
        let first = self.advance();
        let text = match first.text {
            "[" => self.expect("]").map(|()| "[]")?,
            "(" if self.eat("::") => self.expect(")").map(|()| "::")?,
            "(" => self.expect(")").map(|()| "()")?,
            word => word,
        };
        let name = Name { text, span: self.since(first.span) };
        let mut constructor = Constructor { name, arguments: &[], inline_record: None };
        if self.at(":") {
            return Err(self.lacking("GADTs"));
        } else if self.eat("of") {
            if self.at("{") {
                constructor.inline_record = Some(self.field_types()?);
            } else {
                let arguments = self.separated("*", Self::applied_type)?;
                constructor.arguments = self.slice(&arguments);
            }
        }
        Ok(constructor)
    }
}

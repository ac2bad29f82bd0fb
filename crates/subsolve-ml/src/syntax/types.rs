//! Type expressions.

use subsolve_source::Span;

use super::ast::{Field, Name, Type, TypeKind};
use super::lexer::Kind;
use super::parser::{Parsed, Parser};

impl<'a> Parser<'a> {
    /// A type, perhaps with `where` and constraints.
    pub(super) fn constrained_type(&mut self) -> Parsed<Type<'a>> {
        let mut parts = vec![self.type_expr()?];
        while self.eat(if parts.len() == 1 { "where" } else { "," }) {
            let low = self.type_expr()?;
            self.expect("<:")?;
            parts.extend([low, self.type_expr()?]);
        }
        Ok(self.joined(&parts, TypeKind::Where))
    }

    pub(super) fn type_expr(&mut self) -> Parsed<Type<'a>> {
        let mut ty = self.function_type()?;
        while self.eat("as") {
            let name = self.name(Kind::TypeVariable, "a type variable")?.text;
            ty = self.type_node(TypeKind::As(self.boxed(ty), name), ty.span);
        }
        Ok(ty)
    }

    /// Reads `'a 'b.`, if that is what stands here.
    pub(super) fn quantifiers(&mut self) -> &'a [&'a str] {
        let mut variables = Vec::new();
        while self.token.kind == Kind::TypeVariable {
            let next = self.peek(1);
            if next.kind != Kind::TypeVariable && next.text != "." {
                break;
            }
            variables.push(self.advance().text);
            if self.eat(".") {
                break;
            }
        }
        self.slice(&variables)
    }

    fn function_type(&mut self) -> Parsed<Type<'a>> {
        self.nested(|parser| {
            let start = parser.token.span;
            let mut members = vec![parser.intersection_type()?];
            // Before a tag, `|` belongs to the variant around the type.
            while parser.at("|") && !parser.peek(1).text.starts_with(['`', '.']) {
                parser.advance();
                members.push(parser.intersection_type()?);
            }
            let left = parser.joined(&members, TypeKind::Union);
            if !parser.eat("->") {
                return Ok(left);
            }
            let right = parser.function_type()?;
            Ok(parser.type_node(TypeKind::Function(parser.boxed([left, right])), start))
        })
    }

    fn intersection_type(&mut self) -> Parsed<Type<'a>> {
        let tuple = |parser: &mut Self| {
            let items = parser.separated("*", Self::applied_type)?;
            Ok(parser.joined(&items, TypeKind::Tuple))
        };
        let members = self.separated("&", tuple)?;
        Ok(self.joined(&members, TypeKind::Intersection))
    }

    /// The only part, or all of them under an operator.
    fn joined(&self, parts: &[Type<'a>], operator: fn(&'a [Type<'a>]) -> TypeKind<'a>) -> Type<'a> {
        if let [only] = *parts { only } else { self.type_node(operator(self.slice(parts)), parts[0].span) }
    }

    /// An atom with the constructors after it.
    pub(super) fn applied_type(&mut self) -> Parsed<Type<'a>> {
        let start = self.token.span;
        let mut arguments = match (self.token.kind, self.token.text) {
            (Kind::Lower, _) if self.peek(1).text == ":" => {
                return Err(self.lacking("labelled and optional arguments"));
            }
            (Kind::Lower | Kind::Upper, _) => Vec::new(),
            (Kind::Reserved, "(") => {
                self.advance();
                let arguments = self.separated(",", Self::type_expr)?;
                self.close(")", start)?;
                arguments
            }
            _ => vec![self.atomic_type()?],
        };
        while arguments.len() != 1
            || matches!(self.token.kind, Kind::Lower | Kind::Upper) && (self.has_type_where || !self.at("where"))
        {
            let path = self.path(Kind::Lower, "the name of a type")?;
            arguments = vec![self.type_node(TypeKind::Named(self.boxed(path), self.slice(&arguments)), start)];
        }
        Ok(arguments[0])
    }

    fn atomic_type(&mut self) -> Parsed<Type<'a>> {
        let start = self.token.span;
        let kind = if self.token.kind == Kind::TypeVariable {
            TypeKind::Variable(self.advance().text)
        } else if self.names_holes && self.eat("_") {
            let text = self.arena.alloc_str(&format!("_{}", start.start));
            self.type_variables.push(Name { text, span: start });
            TypeKind::Variable(text)
        } else if self.eat("_") {
            TypeKind::Any
        } else if self.at("{") {
            TypeKind::Record(self.field_types()?)
        } else if self.at("[") {
            self.variant_type()?
        } else if self.at("<") {
            return Err(self.lacking("objects and classes"));
        } else {
            return Err(self.unexpected("a type"));
        };
        Ok(self.type_node(kind, start))
    }

    pub(super) fn field_types(&mut self) -> Parsed<&'a [Field<'a>]> {
        let open = self.advance().span;
        self.elements("}", open, |parser| {
            let mutable = parser.eat("mutable");
            let name = parser.name(Kind::Lower, "the name of a field")?;
            parser.expect(":")?;
            if !parser.quantifiers().is_empty() {
                return Err(parser.lacking("polymorphic fields"));
            }
            Ok(Field { name, mutable, ty: parser.type_expr()? })
        })
    }

    fn variant_type(&mut self) -> Parsed<TypeKind<'a>> {
        let open = self.advance().span;
        if self.at("<") || self.at(">") {
            return Err(self.lacking("row variables, as in `[<` and `[>`,"));
        }
        self.eat("|");
        let tag = |parser: &mut Self| {
            if matches!(parser.token.kind, Kind::Lower | Kind::TypeVariable) || parser.peek(1).text == "." {
                return Err(parser.lacking("variant types that include other types"));
            }
            Ok((parser.tag()?, if parser.eat("of") { Some(parser.type_expr()?) } else { None }))
        };
        let mut tags = Vec::new();
        while (tags.is_empty() && !self.at("]") || self.eat("|")) && !self.at("..") {
            tags.push(tag(self)?);
        }
        let has_others = self.eat("..");
        self.close("]", open)?;
        Ok(TypeKind::Variant(self.slice(&tags), has_others))
    }

    fn type_node(&self, kind: TypeKind<'a>, start: Span) -> Type<'a> {
        Type { kind, span: self.since(start) }
    }
}

//! Modules and signatures.

use super::ast::{Exception, Item, Module, Name, Path, Promised, Signature};
use super::lexer::Kind;
use super::parser::{Parsed, Parser};

impl<'a> Parser<'a> {
    pub(super) fn module_item(&mut self) -> Parsed<Item<'a>> {
        match self.advance().text {
            "include" => Ok(Item::Include(self.module()?)),
            "open" => {
                self.eat("!");
                Ok(Item::Open(self.module()?))
            }
            _ if self.eat("type") => {
                let name = self.name(self.signature_name_kind(), "the name of a signature")?;
                if !self.eat("=") {
                    return Err(self.lacking("abstract signatures"));
                }
                Ok(Item::Signature(name, self.signature()?))
            }
            _ => self.module_binding().map(|(name, module)| Item::Module(name, module)),
        }
    }

    /// What follows `module`.
    pub(super) fn module_binding(&mut self) -> Parsed<(Name<'a>, Module<'a>)> {
        let name = self.module_name()?;
        let signature = if self.eat(":") { Some(self.signature()?) } else { None };
        self.expect("=")?;
        let module = self.module()?;
        Ok((name, signature.map_or(module, |signature| Module::Sealed(self.boxed(module), signature))))
    }

    fn module_name(&mut self) -> Parsed<Name<'a>> {
        if self.at("rec") {
            return Err(self.lacking("recursive modules"));
        }
        let name = self.name(if self.at("_") { Kind::Reserved } else { Kind::Upper }, "the name of a module")?;
        if self.at("(") { Err(self.lacking("functors")) } else { Ok(name) }
    }

    pub(super) fn module(&mut self) -> Parsed<Module<'a>> {
        let start = self.token.span;
        let module = if self.eat("struct") {
            let items = self.nested(Self::items)?;
            self.close("end", start).map(|()| Module::Struct(items))?
        } else if self.eat("(") {
            let mut inner = self.nested(Self::module)?;
            if self.eat(":") {
                inner = Module::Sealed(self.boxed(inner), self.signature()?);
            }
            self.close(")", start).map(|()| inner)?
        } else {
            let path = self.path(Kind::Upper, "`struct` or the name of a module")?;
            Module::Named(self.boxed(path))
        };
        if self.at("(") { Err(self.lacking("functors")) } else { Ok(module) }
    }

    fn signature(&mut self) -> Parsed<Signature<'a>> {
        let start = self.token.span;
        let signature = if self.eat("sig") {
            let items = self.nested(Self::specifications)?;
            self.close("end", start).map(|()| Signature::Items(items, self.since(start).range().len()))?
        } else if self.at("(") && self.peek(2).text == ":" {
            return Err(self.lacking("functors"));
        } else if self.eat("(") {
            let inner = self.nested(Self::signature)?;
            self.close(")", start).map(|()| inner)?
        } else if self.at("module") {
            return Err(self.lacking("signatures with `module type of`"));
        } else {
            let modules = self.qualifiers();
            let name = self.name(self.signature_name_kind(), "`sig` or the name of a signature")?.text;
            Signature::Named(self.boxed(Path { modules, name, span: self.since(start) }))
        };
        match self.token.text {
            "with" => Err(self.lacking("signatures with `with`")),
            "->" => Err(self.lacking("functors")),
            _ => Ok(signature),
        }
    }

    /// It may start with a letter of either case.
    fn signature_name_kind(&self) -> Kind {
        if self.token.kind == Kind::Lower { Kind::Lower } else { Kind::Upper }
    }

    fn specifications(&mut self) -> Parsed<&'a [Item<'a>]> {
        let mut items = Vec::new();
        loop {
            while self.eat(";;") {}
            match self.token.text {
                "val" | "external" => self.specified_values(&mut items)?,
                "type" => items.push(self.type_item(false)?),
                "exception" => match self.exception_item()? {
                    Item::Exception(Exception::Renamed(name, _)) => {
                        return Err(self.error(name.span, "a signature cannot rename an exception"));
                    }
                    item => items.push(item),
                },
                "include" => {
                    self.advance();
                    items.push(Item::Include(Module::Specified(self.signature()?)));
                }
                "module" if self.peek(1).text != "type" && self.peek(2).text != "=" => {
                    self.advance();
                    let name = self.module_name()?;
                    self.expect(":")?;
                    items.push(Item::Module(name, Module::Specified(self.signature()?)));
                }
                "module" | "open" => return Err(self.lacking("`module type`, aliases and `open` inside signatures")),
                "<:" | ":=" => return Err(self.lacking("orders and substitutions inside signatures")),
                _ => return Ok(self.slice(&items)),
            }
        }
    }

    /// Every variable of the type is quantified.
    fn specified_values(&mut self, items: &mut Vec<Item<'a>>) -> Parsed<()> {
        let before = self.type_variables.len();
        self.names_holes = true;
        let item = self.constant_item()?;
        self.names_holes = false;
        if let Item::Constant { names, ty: &ty, .. } = item {
            let mut variables: Vec<&str> = self.type_variables.drain(before..).map(|name| name.text).collect();
            variables.sort_unstable();
            variables.dedup();
            let first_rigid = self.rigid_names.len();
            let promised = self.boxed(Promised { variables: self.slice(&variables), first_rigid, ty });
            self.rigid_names.extend(variables);
            items.extend(names.iter().map(|&name| Item::Specified(name, promised)));
        }
        Ok(())
    }
}

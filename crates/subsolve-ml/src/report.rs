//! What inference finds, as data, text and JSON.

use std::fmt::{self, Write};

use serde_json::json;
use subsolve::Unknown;
use subsolve_source::{Diagnostic, Label, Position, Source, Span};

/// The verdict on a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    /// Every definition has a type.
    Typable,
    /// Some definition has none.
    Untypable,
    /// There is no verdict.
    Unknown(Unknown),
}

/// All that was found about one program.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Inference {
    /// The program.
    pub source: Source,
    /// The verdict.
    pub status: Status,
    /// The definitions that have a type, in order.
    pub bindings: Vec<Binding>,
    /// In order. The first label of each is the place to blame, and the others tell the story.
    pub errors: Vec<Diagnostic>,
    /// In order: what has a type, and is unlikely to be what was meant.
    pub warnings: Vec<Diagnostic>,
    /// Why checking stopped after an error had been found. There may then be more errors.
    pub stopped: Option<Unknown>,
    /// In order, if they were asked for.
    pub coercions: Option<Vec<Coercion>>,
}

/// A name with its type.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Binding {
    /// With the modules around it; `-` for an expression.
    pub name: String,
    /// Where the name stands.
    pub span: Span,
    /// In OCaml's syntax. A variable such as `'_a` is not generalised.
    pub ty: String,
    /// What the variables must satisfy, each as `T <: U`.
    pub constraints: Vec<String>,
    /// The free variables of a term, with their types.
    pub context: Vec<(String, String)>,
}

/// A place where a value is used at a proper supertype of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Coercion {
    /// The expression, or the pattern that takes the value.
    pub span: Span,
    /// Its own type.
    pub from: String,
    /// The type that it is used at.
    pub to: String,
}

impl Inference {
    /// The types, coercions and errors, a line or a drawing for each. `reason` words an unknown verdict.
    pub fn text(&self, colour: bool, reason: impl Fn(&Unknown) -> String) -> String {
        let mut text = String::new();
        let mut line = |line: fmt::Arguments| _ = writeln!(text, "{line}");
        self.bindings.iter().for_each(|binding| line(format_args!("{binding}")));
        for (Coercion { span, from, to }, (start, _)) in self.placed_coercions() {
            let written = &self.source.text()[span.range()];
            let shown: String = written.chars().take_while(|&c| c != '\n').take(30).collect();
            let (name, cut) = (self.source.name(), if shown.len() < written.len() { " .." } else { "" });
            line(format_args!("{name}:{}:{}: `{shown}{cut}` is coerced from {from} to {to}", start.line, start.column));
        }
        self.errors.iter().for_each(|error| line(format_args!("{}", error.render(colour))));
        if let Status::Unknown(why) = &self.status {
            line(format_args!("unknown: {}", reason(why)));
        } else if let Some(why) = &self.stopped {
            line(format_args!("unknown: {}, so the rest of the program is not checked", reason(why)));
        }
        text
    }

    /// One JSON object, with a line break after it.
    pub fn json(&self, reason: impl Fn(&Unknown) -> String) -> String {
        let status = match self.status {
            Status::Typable => "typable",
            Status::Untypable => "untypable",
            Status::Unknown(_) => "unknown",
        };
        let mut text = format!(r#"{{"file":{},"status":"{status}""#, json!(self.source.name()));
        let mut key = |name: &str, value: String| _ = write!(text, r#","{name}":{value}"#);
        if let (Status::Unknown(why), _) | (_, Some(why)) = (&self.status, &self.stopped) {
            key("reason", json!(reason(why)).to_string());
        }
        key("bindings", array(self.bindings.iter().map(Binding::json)));
        key("errors", array(self.errors.iter().map(error_json)));
        if !self.warnings.is_empty() {
            key("warnings", array(self.warnings.iter().map(error_json)));
        }
        if self.coercions.is_some() {
            let coercion = |(Coercion { from, to, .. }, (start, end)): (&Coercion, (Position, Position))| {
                let ends = format!(r#""end_line":{},"end_column":{}"#, end.line, end.column);
                format!(
                    r#"{{"line":{},"column":{},{ends},"from":{},"to":{}}}"#,
                    start.line,
                    start.column,
                    json!(from),
                    json!(to)
                )
            };
            key("coercions", array(self.placed_coercions().map(coercion)));
        }
        text + "}\n"
    }

    fn placed_coercions(&self) -> impl Iterator<Item = (&Coercion, (Position, Position))> {
        let place = |span: Span| (self.source.position(span.start), self.source.position(span.end));
        self.coercions.iter().flatten().map(move |coercion| (coercion, place(coercion.span)))
    }
}

fn array(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(","))
}

fn error_json(error: &Diagnostic) -> String {
    let fields = |label: Option<&Label>, message: &str| {
        let at = label.map_or(Position { line: 1, column: 1 }, |label| label.source.position(label.span.start));
        format!(r#""line":{},"column":{},"message":{}"#, at.line, at.column, json!(message))
    };
    let step = |label: &Label| {
        format!("{{{}}}", fields(Some(label), if label.message.is_empty() { &error.message } else { &label.message }))
    };
    format!(r#"{{{},"steps":{}}}"#, fields(error.labels.first(), &error.message), array(error.labels.iter().map(step)))
}

impl Binding {
    fn json(&self) -> String {
        let entry = |(name, ty): &(String, String)| format!(r#"{{"name":{},"type":{}}}"#, json!(name), json!(ty));
        let context = if self.context.is_empty() {
            String::new()
        } else {
            format!(r#","context":{}"#, array(self.context.iter().map(entry)))
        };
        format!(
            r#"{{"name":{},"type":{},"constraints":{}{context}}}"#,
            json!(self.name),
            json!(self.ty),
            json!(self.constraints)
        )
    }
}

impl fmt::Display for Binding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (name, ty)) in self.context.iter().enumerate() {
            write!(f, "{name} : {ty}{}", if index + 1 == self.context.len() { " |- " } else { ", " })?;
        }
        // An operator is written in brackets, after its modules.
        let mut own = self.name.as_str();
        while let Some((_, rest)) = own.split_once('.').filter(|_| own.starts_with(char::is_uppercase)) {
            own = rest;
        }
        match &self.name[..self.name.len() - own.len()] {
            _ if self.name == "-" => write!(f, "- : {}", self.ty),
            modules if crate::syntax::is_operator(own) => write!(f, "val {modules}( {own} ) : {}", self.ty),
            _ => write!(f, "val {} : {}", self.name, self.ty),
        }?;
        if self.constraints.is_empty() { Ok(()) } else { write!(f, " where {}", self.constraints.join(", ")) }
    }
}

//! What the package passes in: a file, and options.

use std::cell::Cell;
use std::path::Path;

use serde::Deserialize;
use subsolve::Budget;
use subsolve_bindings::Clock;
use subsolve_source::{Diagnostic, Source};
use subsolve_text::Document;
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
extern "C" {
    /// A file, as text or as bytes, and a way to those that it includes.
    pub type Input;
    #[wasm_bindgen(method, getter)]
    fn path(this: &Input) -> String;
    #[wasm_bindgen(method, getter)]
    fn text(this: &Input) -> Option<String>;
    #[wasm_bindgen(method, getter)]
    fn bytes(this: &Input) -> Vec<u8>;
    #[wasm_bindgen(method)]
    fn include(this: &Input, path: &str) -> Option<Vec<u8>>;

    /// In milliseconds.
    #[wasm_bindgen(js_namespace = performance)]
    fn now() -> f64;
}

impl Input {
    pub fn source(&self) -> Source {
        self.text().map_or_else(|| Source::decode(self.path(), self.bytes()), |text| Source::new(self.path(), text))
    }

    pub(crate) fn document(&self, options: &Options) -> Result<Document, Vec<Diagnostic>> {
        let (source, is_missing) = (self.source(), Cell::new(false));
        let open = |path: &Path| {
            let name = path.to_string_lossy();
            let bytes = self.include(&name);
            is_missing.set(is_missing.get() || bytes.is_none());
            Some(Source::decode(name, bytes?))
        };
        // There is no disk to turn to, so the system's own words for that would mislead.
        let reworded = |mut error: Diagnostic| {
            if let Some((start, _)) =
                error.message.rsplit_once(": ").filter(|it| is_missing.get() && it.0.starts_with("cannot read"))
            {
                error.message = format!("{start}: no such file was found or given");
            }
            error
        };
        let read = Document::parse_with(&source, Some(Path::new(source.name())), open);
        let mut document = read.map_err(|errors| errors.into_iter().map(reworded).collect::<Vec<_>>())?;
        document.set_recursive(options.recursive.unwrap_or(document.is_recursive()));
        Ok(document)
    }
}

/// Those of all the calls. `js/src/files.ts` and `js/src/commands.ts` describe them.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct Options {
    /// In seconds. JSON has no infinity, so that comes as `None`.
    pub timeout: Option<f64>,
    pub recursive: Option<bool>,
    #[serde(rename = "let")]
    pub lets: Option<Lets>,
    pub term: Option<String>,
    pub coercions: bool,
    pub choose: Option<Choice>,
    pub conflicts: bool,
    pub strict: bool,
    pub to: Option<Target>,
    pub problem: Option<String>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Lets {
    Constrained,
    Plain,
    Mono,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Choice {
    Least,
    Greatest,
    All,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Target {
    Sub,
    Regular,
    Ml,
    Semi,
}

impl Options {
    pub fn lets(&self) -> Option<subsolve_ml::Lets> {
        self.lets.map(|lets| match lets {
            Lets::Constrained => subsolve_ml::Lets::Constrained,
            Lets::Plain => subsolve_ml::Lets::Plain,
            Lets::Mono => subsolve_ml::Lets::Mono,
        })
    }
}

impl Clock for Options {
    fn budget(&self) -> Budget {
        let deadline = now() + 1000.0 * self.timeout();
        Budget::unlimited().cancel_when(move || now() >= deadline)
    }

    fn timeout(&self) -> f64 {
        self.timeout.unwrap_or(f64::INFINITY)
    }
}

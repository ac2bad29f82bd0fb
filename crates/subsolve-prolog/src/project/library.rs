//! The names that each dialect and its libraries define, so that checking needs no Prolog installed.

use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashMap;

use super::Meta;
use crate::syntax::{Dialect, Operator};

#[derive(Debug)]
pub struct Library {
    /// As in `library(Path)`.
    pub path: &'static str,
    pub module: &'static str,
    pub autoloaded: bool,
    pub dialect: Dialect,
    words: &'static str,
    /// Each predicate, with its `meta_predicate` marks.
    exports: OnceLock<FxHashMap<(&'static str, u32), &'static str>>,
    operators: OnceLock<Vec<Operator>>,
}

/// One dialect's libraries.
pub struct Index {
    libraries: Vec<Library>,
    by_path: FxHashMap<&'static str, usize>,
    without_import: FxHashMap<(&'static str, u32), usize>,
}

const ISO_NAMES: &str = include_str!("../../data/iso.names");

static SWI: LazyLock<Index> = LazyLock::new(|| Index::new(Dialect::Swi, &[include_str!("../../data/swi.names")]));
static SCRYER: LazyLock<Index> =
    LazyLock::new(|| Index::new(Dialect::Scryer, &[ISO_NAMES, include_str!("../../data/scryer.names")]));
static ISO: LazyLock<Index> = LazyLock::new(|| Index::new(Dialect::Iso, &[ISO_NAMES]));

impl Dialect {
    pub(crate) fn index(self) -> &'static Index {
        match self {
            Dialect::Swi => &SWI,
            Dialect::Scryer => &SCRYER,
            Dialect::Iso => &ISO,
        }
    }
}

impl Index {
    fn new(dialect: Dialect, texts: &[&'static str]) -> Index {
        let parse = |line: &'static str| {
            let mut words = line.splitn(4, ' ');
            let (path, module, autoloaded) = (words.next()?, words.next()?, words.next()? == "auto");
            let words = words.next().unwrap_or("");
            Some(Library {
                path,
                module,
                autoloaded,
                dialect,
                words,
                exports: OnceLock::new(),
                operators: OnceLock::new(),
            })
        };
        let lines = texts.iter().flat_map(|text| text.lines()).filter(|line| !line.starts_with('#'));
        let libraries: Vec<Library> = lines.filter_map(parse).collect();
        let by_path = libraries.iter().enumerate().map(|(id, library)| (library.path, id)).collect();
        // Where two libraries export a name, the one nearest the root wins, and the built-ins win over all.
        let mut providers: Vec<usize> = (0..libraries.len()).filter(|&id| libraries[id].autoloaded).collect();
        providers.sort_by_key(|&id| libraries[id].path.matches('/').count());
        let names = |id: usize| libraries[id].predicates().map(move |name| (name, id));
        let without_import = providers.into_iter().rev().flat_map(names).collect();
        Index { libraries, by_path, without_import }
    }

    /// The library that `library(path)` loads. The constraint solvers' folder is on the search path too.
    pub fn at(&self, path: &str) -> Option<&Library> {
        let id = self.by_path.get(format!("clp/{path}").as_str()).or_else(|| self.by_path.get(path))?;
        Some(&self.libraries[*id])
    }

    pub fn all(&self) -> &[Library] {
        &self.libraries
    }

    /// The library that exports a predicate as this module.
    pub fn of_module(&self, module: &str, name: &str, arity: u32) -> Option<&Library> {
        self.libraries.iter().find(|library| library.module == module && library.exports(name, arity))
    }

    /// What provides a predicate that is called without an import.
    pub fn providing(&self, name: &str, arity: u32) -> Option<&Library> {
        self.without_import.get(&(name, arity)).map(|&id| &self.libraries[id])
    }

    /// The libraries that could be imported for a predicate.
    pub fn exporting(&self, name: &str, arity: u32) -> impl Iterator<Item = &Library> {
        let word = format!("{name}/{arity}");
        self.libraries.iter().filter(move |library| library.words.contains(&word) && library.exports(name, arity))
    }

    /// All that can be called without an import.
    pub fn provided(&self) -> impl Iterator<Item = (&str, u32)> {
        self.without_import.keys().map(|&(name, arity)| (name, arity))
    }
}

impl Library {
    pub fn is_built_in(&self) -> bool {
        matches!(self.module, "system" | "builtins")
    }

    /// The shortest name to import it by.
    pub fn name(&self) -> &'static str {
        self.path.trim_start_matches("clp/")
    }

    pub fn exports(&self, name: &str, arity: u32) -> bool {
        self.marks(name, arity).is_some()
    }

    /// How a predicate calls each of its arguments.
    pub fn meta(&self, name: &str, arity: u32) -> impl Iterator<Item = Meta> + use<> {
        self.marks(name, arity).unwrap_or("").bytes().map(|mark| match mark {
            b'0'..=b'9' => Meta::Closure((mark - b'0').into()),
            b'g' => Meta::Grammar,
            _ => Meta::Plain,
        })
    }

    fn marks(&self, name: &str, arity: u32) -> Option<&'static str> {
        self.exports.get_or_init(|| self.entries().collect()).get(&(name, arity)).copied()
    }

    fn entries(&self) -> impl Iterator<Item = ((&'static str, u32), &'static str)> + use<> {
        self.words.split(' ').filter_map(|word| {
            let (name, rest) = word.rsplit_once('/')?;
            let (arity, marks) = rest.split_once(':').unwrap_or((rest, ""));
            Some(((name, arity.parse().ok()?), marks))
        })
    }

    pub fn predicates(&self) -> impl Iterator<Item = (&'static str, u32)> + use<> {
        self.entries().map(|(name, _)| name)
    }

    pub fn operators(&self) -> &[Operator] {
        let operator = |word: &str| {
            let mut parts = word.splitn(3, ',');
            let priority = parts.next()?.parse().ok()?;
            Some(Operator { priority, kind: parts.next()?.to_owned(), name: parts.next()?.to_owned() })
        };
        self.operators.get_or_init(|| self.words.split(' ').filter_map(operator).collect())
    }
}

//! The names that SWI-Prolog and its libraries define, so that checking needs no Prolog installed.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::syntax::Operator;

#[derive(Debug)]
pub struct Library {
    /// As in `library(Path)`.
    pub path: &'static str,
    pub module: &'static str,
    pub autoloaded: bool,
    exports: &'static str,
}

static LIBRARIES: LazyLock<Vec<Library>> = LazyLock::new(|| {
    let parse = |line: &'static str| {
        let mut words = line.splitn(4, ' ');
        let (path, module, autoloaded) = (words.next()?, words.next()?, words.next()? == "auto");
        Some(Library { path, module, autoloaded, exports: words.next().unwrap_or("") })
    };
    include_str!("../../data/names.txt").lines().filter(|line| !line.starts_with('#')).filter_map(parse).collect()
});

/// Where two libraries export a name, the one nearest the root wins, and the built-ins win over all.
static WITHOUT_IMPORT: LazyLock<FxHashMap<(&str, u32), &Library>> = LazyLock::new(|| {
    let mut providers: Vec<&Library> = LIBRARIES.iter().filter(|library| library.autoloaded).collect();
    providers.sort_by_key(|library| library.path.matches('/').count());
    providers.into_iter().rev().flat_map(|library| library.predicates().map(move |name| (name, library))).collect()
});

impl Library {
    /// The library that `library(path)` loads. The constraint solvers' folder is on the search path too.
    pub fn at(path: &str) -> Option<&'static Library> {
        let find = |folder| LIBRARIES.iter().find(|library| library.path.strip_prefix(folder) == Some(path));
        find("").or_else(|| find("clp/"))
    }

    pub fn of_module(name: &str) -> Option<&'static Library> {
        LIBRARIES.iter().find(|library| library.module == name)
    }

    /// What provides a predicate that is called without an import.
    pub fn providing(name: &str, arity: u32) -> Option<&'static Library> {
        WITHOUT_IMPORT.get(&(name, arity)).copied()
    }

    /// The libraries that could be imported for a predicate.
    pub fn exporting(name: &str, arity: u32) -> impl Iterator<Item = &'static Library> {
        let word = format!("{name}/{arity}");
        LIBRARIES.iter().filter(move |library| library.exports.contains(&word) && library.exports(name, arity))
    }

    /// All that can be called without an import.
    pub fn provided<'a>() -> impl Iterator<Item = (&'a str, u32)> {
        WITHOUT_IMPORT.keys().map(|&(name, arity)| (name, arity))
    }

    pub fn exports(&self, name: &str, arity: u32) -> bool {
        self.predicates().any(|export| export == (name, arity))
    }

    pub fn predicates(&self) -> impl Iterator<Item = (&'static str, u32)> + use<> {
        self.exports.split(' ').filter_map(|word| {
            let (name, arity) = word.rsplit_once('/')?;
            Some((name, arity.parse().ok()?))
        })
    }

    pub fn operators(&self) -> impl Iterator<Item = Operator> + use<> {
        self.exports.split(' ').filter_map(|word| {
            let mut parts = word.splitn(3, ',');
            let priority = parts.next()?.parse().ok()?;
            Some(Operator { priority, kind: parts.next()?.to_owned(), name: parts.next()?.to_owned() })
        })
    }
}

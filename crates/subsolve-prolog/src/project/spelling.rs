//! What the writer of an undefined name may have meant.

use subsolve_source::closest;

use super::{ModuleId, Program};
use crate::syntax::Functor;

#[derive(Clone)]
pub struct NearMiss {
    pub hint: String,
    /// The name to write instead.
    pub name: Option<String>,
    /// Whether it is so near that a slip is likelier than a predicate that cannot be seen.
    pub is_close: bool,
}

/// Whether two names differ by one slip of the keyboard, by how their words are joined, or by the order of those.
pub fn is_slip(written: &str, meant: &str) -> bool {
    // A slip changes only a few of the bytes that a name has, and this is quick to see.
    let bytes = |name: &str| name.bytes().fold(0u64, |set, c| set | 1 << (c.to_ascii_lowercase() % 64));
    if written == meant
        || written.len().abs_diff(meant.len()) > 3
        || written.len() > 200
        || (bytes(written) ^ bytes(meant)).count_ones() > 4
    {
        return false;
    }
    fn letters(name: &str) -> impl Iterator<Item = u8> {
        name.bytes().filter(|&c| c != b'_').map(|c| c.to_ascii_lowercase())
    }
    fn words(name: &str) -> Vec<&str> {
        let mut words: Vec<&str> = name.split('_').collect();
        words.sort_unstable();
        words
    }
    let is_private = |name: &str| name.starts_with(['_', '$']);
    let is_variant = is_private(written) != is_private(meant)
        || written.trim_end_matches(|c: char| c == '_' || c.is_ascii_digit())
            == meant.trim_end_matches(|c: char| c == '_' || c.is_ascii_digit());
    let shares_an_end = written.as_bytes().first() == meant.as_bytes().first()
        || written.as_bytes().last() == meant.as_bytes().last()
        || written.len() == meant.len();
    // Any short name is one slip away from many others, and a number tells a helper from its predicate.
    if written.len().max(meant.len()) < 4 || is_variant || !shares_an_end {
        return false;
    }
    (written.len().abs_diff(meant.len()) <= 1 && strsim::osa_distance(written, meant) == 1)
        || letters(written).eq(letters(meant))
        || (written.len() == meant.len() && written.matches('_').count() > 1 && words(written) == words(meant))
}

impl Program {
    /// The search for a name that is not close costs far more, and is left out if `only_close`.
    pub fn near_miss(&self, module: ModuleId, functor: Functor, only_close: bool) -> Option<NearMiss> {
        let Functor { name, arity } = functor;
        let is_derived = self.modules[module].gaps.is_generated && self.is_derived(module, name);
        let (text, module) = (&self.atoms[name], &self.modules[module]);
        let index = module.dialect.index();
        let own = || module.defined.keys().chain(module.imported.keys()).map(|it| (&self.atoms[it.name], it.arity));
        let visible = || own().chain(index.provided());
        let namesakes = visible().filter(|&(other, _)| other == text).map(|(_, other)| other);
        if let Some(arity) = namesakes.min_by_key(|&other| (other.abs_diff(arity), other)) {
            let hint = format!("`{}` exists", self.atoms.indicator(Functor { name, arity }));
            // Libraries often add an arity to a built-in's name, but seldom to a name of the program's own.
            let is_close = module.defined.contains_key(&Functor { name, arity }) || !module.gaps.lacks_a_file;
            let is_close = is_close && !module.gaps.has_foreign_code && !is_derived;
            return Some(NearMiss { hint, name: None, is_close });
        }
        let same_arity = || visible().filter(|&(_, other)| other == arity).map(|(name, _)| name);
        let slip = same_arity().filter(|other| is_slip(text, other)).min();
        if only_close && slip.is_none() {
            return None;
        }
        if let Some(library) = index.exporting(text, arity).map(|it| it.name()).min_by_key(|name| name.len()) {
            return Some(NearMiss { hint: format!("`library({library})` exports it"), name: None, is_close: false });
        }
        let near = slip.or_else(|| closest(text, same_arity()).filter(|_| text.len() > 2))?;
        let name = self.atoms.get(near).map_or_else(|| near.to_owned(), |near| self.atoms.quoted(near));
        Some(NearMiss { hint: format!("`{name}/{arity}` exists"), name: Some(name), is_close: slip.is_some() })
    }
}

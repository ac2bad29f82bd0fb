//! The names that a project's code in other languages may define, when it embeds or extends Prolog.

use std::path::PathBuf;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

pub const EXTENSIONS: [&str; 6] = ["c", "cc", "cpp", "cxx", "hpp", "rs"];
/// A file that has none of these defines no predicate.
const SIGNS: [&str; 6] = ["PL_register_", "PL_extension", "PREDICATE", "predicates!", "SWI-Prolog.h", "gprolog.h"];
const LARGEST_FILE: u64 = 4 << 20;

/// Every word of the files that use a foreign interface.
pub fn words(files: Vec<PathBuf>) -> FxHashSet<String> {
    let read = |path: PathBuf| {
        let bytes =
            path.metadata().ok().filter(|it| it.len() <= LARGEST_FILE).and_then(|_| std::fs::read(&path).ok())?;
        SIGNS.iter().any(|sign| memchr::memmem::find(&bytes, sign.as_bytes()).is_some()).then_some(bytes)
    };
    let words = |bytes: Vec<u8>| {
        let words = bytes.split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'_');
        words.filter_map(|word| Some(str::from_utf8(word).ok()?.to_owned())).collect::<FxHashSet<_>>()
    };
    files.into_par_iter().filter_map(read).flat_map_iter(words).collect()
}

//! Types as text, in the notation of problem files.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::signature::{Head, Signature};
use crate::terms::{Terms, Type, View};

/// A shared type with more nodes than this gets a name, so that text never grows faster than its graph.
const LARGEST_REPEATED: u32 = 24;

/// The words that can start a statement of a problem file.
const KEYWORDS: [&str; 9] = ["alias", "for", "include", "instance", "prefer", "problem", "rigid", "type", "types"];

/// A name as problem files write it, so that it reads back as itself anywhere in a statement.
///
/// It is bare if it can be, and otherwise in double quotes, with its own doubled. A control character other than a tab
/// stands between two quoted runs, as in `"a"\u{a}"b"`.
pub fn quoted(name: &str) -> Cow<'_, str> {
    if KEYWORDS.contains(&name) { format!("\"{name}\"").into() } else { label(name) }
}

/// A field or a tag never starts a statement, so it may be a keyword.
fn label(name: &str) -> Cow<'_, str> {
    let mut chars = name.chars();
    if chars.next().is_some_and(char::is_alphabetic) && chars.all(|c| c.is_alphanumeric() || "_.$".contains(c)) {
        return name.into();
    }
    let escape = |c: char| match c {
        '"' => "\"\"".to_owned(),
        _ if c.is_control() && c != '\t' => format!("\"{}\"", c.escape_unicode()),
        _ => c.to_string(),
    };
    format!("\"{}\"", name.chars().map(escape).collect::<String>()).into()
}

enum Item<'a> {
    Text(Cow<'a, str>),
    /// A type, and whether a function needs brackets here.
    Type(Type, bool),
}

/// Writes a type. `name_of` may give any text for a type, and must for a variable; it also learns which is the root.
/// The text is cut short after `limit` bytes.
pub(crate) fn write(
    signature: &Signature,
    terms: &Terms,
    root: Type,
    limit: usize,
    mut name_of: impl FnMut(Type, bool) -> Option<String>,
) -> String {
    let mut text = String::new();
    let mut todo = vec![Item::Type(root, false)];
    let mut at_root = true;
    while let Some(item) = todo.pop() {
        let (ty, tight) = match item {
            Item::Text(piece) => {
                text.push_str(&piece);
                continue;
            }
            Item::Type(..) if text.len() > limit => return text + "...",
            Item::Type(ty, tight) => (ty, tight),
        };
        if let Some(name) = name_of(ty, std::mem::take(&mut at_root)) {
            text.push_str(&name);
            continue;
        }
        let unlabelled = |items: Vec<Type>| items.into_iter().map(|ty| (None, ty)).collect::<Vec<_>>();
        let labelled = |fields: Vec<_>| fields.into_iter().map(|(name, ty)| (Some(name), ty)).collect();
        let ([open, separator, close], items) = match terms.view(ty, |ty| ty) {
            View::Variable => (["'_", "", ""], Vec::new()),
            View::Apply(Head::FUNCTION, args) => {
                (if tight { ["(", " -> ", ")"] } else { ["", " -> ", ""] }, unlabelled(args))
            }
            View::Apply(head, args) => {
                text.push_str(&quoted(signature.name(head)));
                (if args.is_empty() { [""; 3] } else { ["(", ", ", ")"] }, unlabelled(args))
            }
            View::Tuple(items) => (["(", ", ", ")"], unlabelled(items)),
            View::Record(fields) => (["{", ", ", "}"], labelled(fields)),
            View::Variant(tags) => (["[", " | ", "]"], labelled(tags)),
        };
        text.push_str(open);
        todo.push(Item::Text(close.into()));
        for (position, (name, ty)) in items.into_iter().enumerate().rev() {
            todo.push(Item::Type(ty, position == 0 && separator == " -> "));
            todo.extend(name.map(|name| Item::Text(format!("{}: ", label(name)).into())));
            todo.extend((position > 0).then(|| Item::Text(separator.into())));
        }
    }
    text
}

/// One equation for each root, then one for each recursive or large shared type that no root names.
///
/// A root without a name is written out, but lends no name to its type.
pub(crate) fn equations(signature: &Signature, graph: &Terms, roots: &[(&str, Type)]) -> Vec<(String, String)> {
    let needs_name = nodes_to_name(graph, roots.iter().map(|&(_, ty)| ty));
    let mut names: FxHashMap<Type, String> = FxHashMap::default();
    let mut pending: Vec<(String, Type)> = roots.iter().map(|&(name, ty)| (name.to_owned(), ty)).collect();
    for (name, ty) in pending.iter().filter(|(name, ty)| !name.is_empty() && needs_name.contains(ty)) {
        names.entry(*ty).or_insert_with(|| name.clone());
    }
    let taken: rustc_hash::FxHashSet<&str> = roots.iter().map(|&(name, _)| name).collect();
    let fresh =
        |prefix: &'static str| (1..).map(move |n| format!("'{prefix}{n}")).filter(|name| !taken.contains(&**name));
    let (mut free_names, mut type_names) = (fresh("_"), fresh("t"));
    let mut lines = Vec::with_capacity(pending.len());
    while let Some((name, root)) = pending.get(lines.len()).cloned() {
        let text = write(signature, graph, root, usize::MAX, |ty, at_root| {
            let free = graph.is_variable(ty);
            if !free && !needs_name.contains(&ty) {
                return None;
            }
            let own = names.entry(ty).or_insert_with(|| {
                let name = if free { free_names.next() } else { type_names.next() }.unwrap_or_default();
                pending.extend((!free).then(|| (name.clone(), ty)));
                name
            });
            (!at_root || *own != name).then(|| own.clone())
        });
        lines.push((name, text));
    }
    lines
}

/// The nodes that close a cycle, and the large ones that are used more than once.
fn nodes_to_name(graph: &Terms, roots: impl Iterator<Item = Type> + Clone) -> rustc_hash::FxHashSet<Type> {
    let mut uses: FxHashMap<Type, u32> = FxHashMap::default();
    let mut todo: Vec<Type> = roots.clone().collect();
    while let Some(ty) = todo.pop() {
        if !graph.args(ty).is_empty() && *uses.entry(ty).and_modify(|count| *count += 1).or_insert(1) == 1 {
            todo.extend(graph.args(ty).iter().map(|arg| arg.ty));
        }
    }
    let mut named = rustc_hash::FxHashSet::default();
    // `None` while a node is on the path.
    let mut sizes: FxHashMap<Type, Option<u32>> = FxHashMap::default();
    let mut todo: Vec<(Type, bool)> = roots.map(|ty| (ty, false)).collect();
    todo.reverse();
    while let Some((ty, leaving)) = todo.pop() {
        if leaving {
            let size_of = |ty| sizes.get(&ty).copied().flatten().filter(|_| !named.contains(&ty)).unwrap_or(1);
            let size = graph.args(ty).iter().fold(1u32, |size, arg| size.saturating_add(size_of(arg.ty)));
            named.extend((size > LARGEST_REPEATED && uses[&ty] > 1).then_some(ty));
            sizes.insert(ty, Some(size));
        } else if let Some(size) = sizes.get(&ty) {
            named.extend(size.is_none().then_some(ty));
        } else if uses.contains_key(&ty) {
            sizes.insert(ty, None);
            todo.push((ty, true));
            todo.extend(graph.args(ty).iter().rev().map(|arg| (arg.ty, false)));
        }
    }
    named
}

//! One layer of a type as plain data, to and from the library's [`View`].

use subsolve::{Field, Head, Signature, View, Wildcard};

use crate::Result;

/// A head, the names of its fields, the numbers of its arguments, and its marks.
///
/// A variable has no head; on its way in, its name is its one field. The mark `operator` tells the heads `|`, `&`, `+`,
/// `-` and `_` from constructors of those names. A record may have `exact`, `optional:FIELD` and `mutable:FIELD`.
pub type Layer = (Option<String>, Vec<String>, Vec<usize>, Vec<String>);

pub fn layer(view: View<usize>, signature: &Signature) -> Layer {
    let plain = |head: &str, args| (Some(head.to_owned()), Vec::new(), args, Vec::new());
    let operator = |head: &str, args| (Some(head.to_owned()), Vec::new(), args, vec!["operator".to_owned()]);
    let row = |head: &str, fields: Vec<(&str, usize)>, marks| {
        let (names, args) = fields.into_iter().map(|(name, arg)| (name.to_owned(), arg)).unzip();
        (Some(head.to_owned()), names, args, marks)
    };
    match view {
        View::Apply(head, args) => plain(signature.name(head), args),
        View::Tuple(items) => plain("tuple", items),
        View::Record(fields) => row("record", fields, Vec::new()),
        View::Variant(tags) => row("variant", tags, Vec::new()),
        View::MarkedRecord { exact, fields } => {
            let optional = fields.iter().filter(|it| it.optional).map(|it| format!("optional:{}", it.name));
            let mutable = fields.iter().filter(|it| it.mutable).map(|it| format!("mutable:{}", it.name));
            let marks = exact.then(|| "exact".to_owned()).into_iter().chain(optional).chain(mutable).collect();
            row("record", fields.iter().map(|field| (field.name, field.ty)).collect(), marks)
        }
        View::Union(members) => operator("|", members),
        View::Intersection(members) => operator("&", members),
        View::Wildcard(Wildcard::Extends(bound)) => operator("+", vec![bound]),
        View::Wildcard(Wildcard::Super(bound)) => operator("-", vec![bound]),
        View::Wildcard(Wildcard::Any) => operator("_", Vec::new()),
        _ => Layer::default(),
    }
}

/// The layer at this place among others. Its arguments must come before it.
pub fn view(
    (head, names, args, marks): &Layer,
    at: usize,
    find: impl Fn(&str) -> Option<Head>,
) -> Result<View<'_, usize>> {
    let Some(name) = head.as_deref() else { return Ok(View::Variable) };
    if args.iter().any(|&arg| arg >= at) {
        return Err("a type contains itself".to_owned());
    }
    let marks: std::collections::HashSet<&str> = marks.iter().map(String::as_str).collect();
    if marks.contains("operator") {
        return match (name, &args[..]) {
            ("|", [_, ..]) => Ok(View::Union(args.clone())),
            ("&", [_, ..]) => Ok(View::Intersection(args.clone())),
            ("+", &[bound]) => Ok(View::Wildcard(Wildcard::Extends(bound))),
            ("-", &[bound]) => Ok(View::Wildcard(Wildcard::Super(bound))),
            ("_", []) => Ok(View::Wildcard(Wildcard::Any)),
            _ => Err(format!("`{name}` is no operator on {} types", args.len())),
        };
    }
    let fields = names.iter().map(String::as_str).zip(args.iter().copied());
    let marked = |(name, ty)| {
        let [optional, mutable] = ["optional", "mutable"].map(|mark| marks.contains(&*format!("{mark}:{name}")));
        Field { name, ty, optional, mutable }
    };
    Ok(match declared(name, find(name))? {
        Head::RECORD | Head::VARIANT if names.len() != args.len() => {
            return Err(wrong_arity(name, names.len(), args.len()));
        }
        Head::TUPLE if args.len() < 2 => return Err(wrong_arity(name, 2, args.len())),
        Head::RECORD if marks.is_empty() => View::Record(fields.collect()),
        Head::RECORD => View::MarkedRecord { exact: marks.contains("exact"), fields: fields.map(marked).collect() },
        Head::VARIANT => View::Variant(fields.collect()),
        Head::TUPLE => View::Tuple(args.clone()),
        head => View::Apply(head, args.clone()),
    })
}

pub fn declared(name: &str, found: Option<Head>) -> Result<Head> {
    found.ok_or_else(|| format!("the type `{name}` is not declared"))
}

pub fn wrong_arity(name: &str, wanted: usize, given: usize) -> String {
    format!("`{name}` takes {wanted} argument{}, but is given {given}", if wanted == 1 { "" } else { "s" })
}

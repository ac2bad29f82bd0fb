//! Types as plain data, from the library's own.

use std::collections::HashMap;

use subsolve::{Signature, Type, TypeRef, View, Wildcard};

/// A head, the names of its fields, the numbers of its arguments, and its marks.
///
/// A variable has no head; its name, if it has one, is its one field. The mark `operator` tells the heads `|`, `&`, `+`,
/// `-` and `_` from constructors of those names. A record may have `exact`, `optional:FIELD` and `mutable:FIELD`.
pub type Layer = (Option<String>, Vec<String>, Vec<usize>, Vec<String>);

/// Layers, and the numbers of some of them.
pub type Types = (Vec<Layer>, Vec<usize>);

/// Numbers the types that are to go out. What they share stays shared.
#[derive(Default)]
pub struct Export<'a> {
    in_order: Vec<TypeRef<'a>>,
    numbers: HashMap<TypeRef<'a>, usize>,
}

impl<'a> Export<'a> {
    pub fn number(&mut self, ty: TypeRef<'a>) -> usize {
        *self.numbers.entry(ty).or_insert_with(|| {
            self.in_order.push(ty);
            self.in_order.len() - 1
        })
    }

    /// The layers of those types and of their parts. `name` is asked for each variable of a solver.
    pub fn layers(mut self, mut name: impl FnMut(Type) -> Option<String>) -> Vec<Layer> {
        let mut layers = Vec::new();
        while let Some(&ty) = self.in_order.get(layers.len()) {
            layers.push(match ty.view().map(|part| self.number(part)) {
                View::Variable => (None, Vec::from_iter(ty.handle().and_then(&mut name)), Vec::new(), Vec::new()),
                view => layer(view, ty.signature()),
            });
        }
        layers
    }

    pub fn all(roots: impl IntoIterator<Item = TypeRef<'a>>, name: impl FnMut(Type) -> Option<String>) -> Types {
        let mut export = Export::default();
        let roots = roots.into_iter().map(|root| export.number(root)).collect();
        (export.layers(name), roots)
    }
}

fn layer(view: View<usize>, signature: &Signature) -> Layer {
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

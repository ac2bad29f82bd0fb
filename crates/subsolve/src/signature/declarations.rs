//! What a signature declares, as it was written: one layer of it, on top of the earlier ones.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;
use string_interner::backend::BucketBackend;
use string_interner::symbol::SymbolU32;
use string_interner::{StringInterner, Symbol};

use super::{Layer, Pattern};
use crate::head::{Head, Label, Variance};

#[derive(Clone, Debug)]
pub(crate) struct Declarations {
    pub earlier: Option<Arc<Layer>>,
    /// How many heads, names of labels and aliases the earlier layers have.
    pub first_head: usize,
    first_label: usize,
    pub first_alias: usize,
    /// In a few large buffers, since a hierarchy has many, and each mention of a class looks one up.
    names: StringInterner<BucketBackend, FxBuildHasher>,
    label_names: IndexSet<Box<str>, FxBuildHasher>,
    /// It ends with the last head that was given any.
    labels: Vec<Box<[Label]>>,
    /// Edges along which arguments are matched by label.
    pub edges: Vec<(Head, Head)>,
    pub supertypes: Vec<(Head, Pattern)>,
    pub aliases: IndexMap<Box<str>, Alias, FxBuildHasher>,
    pub rules: Vec<Rule>,
    /// The heads that win ties, the best first.
    pub favoured: IndexSet<Head, FxBuildHasher>,
    pub literals: IndexSet<Head, FxBuildHasher>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Alias {
    pub parameters: Box<[Label]>,
    pub body: Option<Pattern>,
}

/// `below <: _ <: above`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rule {
    pub below: Vec<Head>,
    pub above: Vec<Head>,
    /// Sorted, and holding the other two.
    pub except: Vec<Head>,
}

impl Default for Declarations {
    fn default() -> Declarations {
        let (label_names, labels, edges, supertypes, aliases, rules, favoured, literals) = Default::default();
        let (earlier, names, [first_head, first_label, first_alias]) = (None, StringInterner::new(), [0; 3]);
        Declarations {
            earlier,
            first_head,
            first_label,
            first_alias,
            names,
            label_names,
            labels,
            edges,
            supertypes,
            aliases,
            rules,
            favoured,
            literals,
        }
    }
}

impl Declarations {
    pub fn after(earlier: &Arc<Layer>) -> Declarations {
        let declared = &earlier.declared;
        Declarations {
            first_head: declared.len(),
            first_label: declared.first_label + declared.label_names.len(),
            first_alias: declared.first_alias + declared.aliases.len(),
            earlier: Some(earlier.clone()),
            ..Declarations::default()
        }
    }

    /// This layer, and then the earlier ones.
    #[inline]
    pub fn layers(&self) -> impl Iterator<Item = &Declarations> + Clone {
        std::iter::successors(Some(self), |layer| layer.earlier.as_deref().map(|earlier| &earlier.declared))
    }

    /// The number of constructors.
    #[inline]
    pub fn len(&self) -> usize {
        self.first_head + self.names.len()
    }

    /// How much this layer declares.
    pub fn size(&self) -> usize {
        self.names.len()
            + self.edges.len()
            + self.supertypes.len()
            + self.aliases.len()
            + self.favoured.len()
            + self.literals.len()
    }

    /// Makes one layer of this and the one before it. Every number keeps its meaning.
    pub fn merge_with_earlier(&mut self) {
        let Some(earlier) = self.earlier.take() else { return };
        let later = std::mem::replace(self, earlier.declared.clone());
        self.labels.resize(self.names.len(), Box::default());
        self.labels.extend(later.labels);
        self.names.extend(later.names.iter().map(|(_, name)| name));
        self.label_names.extend(later.label_names);
        self.edges.extend(later.edges);
        self.supertypes.extend(later.supertypes);
        self.aliases.extend(later.aliases);
        self.rules.extend(later.rules);
        self.favoured.extend(later.favoured);
        self.literals.extend(later.literals);
    }

    /// A head's place among those that win ties; a lower one is better.
    pub fn favour(&self, head: Head) -> usize {
        let place = |layer: &Declarations| {
            let before: usize = layer.layers().skip(1).map(|earlier| earlier.favoured.len()).sum();
            Some(before + layer.favoured.get_index_of(&head)?)
        };
        self.layers().filter_map(place).min().unwrap_or(usize::MAX)
    }

    #[inline]
    pub fn is_literal(&self, head: Head) -> bool {
        self.layers().any(|layer| layer.literals.contains(&head))
    }

    pub fn has_literals(&self) -> bool {
        self.layers().any(|layer| !layer.literals.is_empty())
    }

    /// Whether it is one of these constructors or aliases.
    #[inline]
    pub fn has(&self, head: Head) -> bool {
        head.index() < self.len() || self.alias(head).is_some()
    }

    #[inline]
    pub fn find(&self, name: &str) -> Option<Head> {
        for layer in self.layers() {
            if let Some(symbol) = layer.names.get(name) {
                return Some(Head((layer.first_head + symbol.to_usize()) as u32));
            } else if let Some(alias) = layer.aliases.get_index_of(name) {
                return Some(Head(Head::FIRST_ALIAS + (layer.first_alias + alias) as u32));
            }
        }
        None
    }

    /// The constructor of this name, which is declared if it is new.
    pub fn intern(&mut self, name: &str) -> Head {
        let known = self.earlier.as_ref().and_then(|earlier| earlier.declared.find(name));
        let known = known.filter(|head| head.is_declared());
        known.unwrap_or_else(|| Head((self.first_head + self.names.get_or_intern(name).to_usize()) as u32))
    }

    pub fn intern_label(&mut self, name: &str, variance: Variance) -> Label {
        let known = self.layers().find_map(|layer| Some(layer.first_label + layer.label_names.get_index_of(name)?));
        let index = known.unwrap_or_else(|| self.first_label + self.label_names.insert_full(name.into()).0);
        Label::declared(index, variance)
    }

    pub fn set_labels(&mut self, head: Head, labels: Box<[Label]>) {
        while head.index() < self.first_head {
            self.merge_with_earlier();
        }
        let at = head.index() - self.first_head;
        self.labels.resize(self.labels.len().max(at + 1), Box::default());
        self.labels[at] = labels;
    }

    #[inline]
    fn layer_of(&self, head: Head) -> &Declarations {
        self.layers().find(|layer| layer.first_head <= head.index()).unwrap_or(self)
    }

    pub fn alias(&self, head: Head) -> Option<(&str, &Alias)> {
        let index = head.is_alias().then(|| (head.0 - Head::FIRST_ALIAS) as usize)?;
        let layer = self.layers().find(|layer| layer.first_alias <= index)?;
        layer.aliases.get_index(index - layer.first_alias).map(|(name, alias)| (&**name, alias))
    }

    /// The aliases of this layer.
    pub fn own_aliases(&self) -> impl Iterator<Item = Head> + Clone + use<> {
        (self.first_alias..self.first_alias + self.aliases.len()).map(|index| Head(Head::FIRST_ALIAS + index as u32))
    }

    pub fn name(&self, head: Head) -> &str {
        let layer = self.layer_of(head);
        let symbol = SymbolU32::try_from_usize(head.index() - layer.first_head);
        symbol.and_then(|symbol| layer.names.resolve(symbol)).or_else(|| Some(self.alias(head)?.0)).unwrap_or("")
    }

    /// A constructor's labels, or an alias's parameters.
    #[inline]
    pub fn labels(&self, head: Head) -> &[Label] {
        if head.is_alias() {
            return self.alias(head).map_or(&[], |(_, alias)| &alias.parameters);
        }
        let layer = self.layer_of(head);
        layer.labels.get(head.index() - layer.first_head).map_or(&[], |labels| labels)
    }

    pub fn label_name(&self, label: Label) -> &str {
        let layer = self.layers().find(|layer| layer.first_label <= label.index()).unwrap_or(self);
        &layer.label_names[label.index() - layer.first_label]
    }

    /// Words a constructor that is applied to the wrong number of arguments.
    pub fn arity_message(&self, head: Head, given: usize) -> String {
        let (name, wanted) = (self.name(head), self.labels(head).len());
        match head {
            Head::TUPLE => "a tuple has at least two items".to_owned(),
            Head::RECORD | Head::VARIANT => format!("`{name}` is a family of types, not a type"),
            Head::UNION | Head::INTERSECTION => "a union or an intersection has at least one member".to_owned(),
            _ if head.is_rigid() && given > 0 => "a rigid variable takes no arguments".to_owned(),
            _ if head.is_rigid() => "a rigid variable of another solver, or one that was rolled back, is used".into(),
            _ if !self.has(head) => "a constructor of another signature is used".to_owned(),
            _ => format!("`{name}` takes {wanted} argument{}, not {given}", if wanted == 1 { "" } else { "s" }),
        }
    }

    /// Whether this declares all that `earlier` does, and the same of its constructors. Layers that the two share are
    /// not read.
    pub fn extends(&self, earlier: &Declarations) -> bool {
        let shared = earlier.layers().find(|&layer| self.layers().any(|own| std::ptr::eq(own, layer)));
        let [mine, theirs] = [self, earlier].map(|declared| {
            let is_own = |layer: &&Declarations| shared.is_none_or(|shared| !std::ptr::eq(shared, *layer));
            let mut layers: Vec<&Declarations> = declared.layers().take_while(is_own).collect();
            layers.reverse();
            layers
        });
        fn starts_with<'a, I: Iterator<Item: PartialEq>>(
            [mine, theirs]: [&[&'a Declarations]; 2],
            list: impl Fn(&'a Declarations) -> I,
        ) -> bool {
            let mut own = mine.iter().flat_map(|layer| list(layer));
            theirs.iter().flat_map(|layer| list(layer)).all(|item| own.next() == Some(item))
        }
        let both = [&mine[..], &theirs[..]];
        let is_same = |head: Head| self.labels(head) == earlier.labels(head) && self.name(head) == earlier.name(head);
        self.len() >= earlier.len()
            && (shared.map_or(0, Declarations::len) as u32..earlier.len() as u32).map(Head).all(is_same)
            && starts_with(both, |layer| layer.edges.iter())
            && starts_with(both, |layer| layer.supertypes.iter())
            && starts_with(both, |layer| layer.aliases.iter())
            && starts_with(both, |layer| layer.rules.iter())
    }
}

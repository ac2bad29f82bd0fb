//! Collecting declarations.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use string_interner::backend::BucketBackend;
use string_interner::symbol::SymbolU32;
use string_interner::{StringInterner, Symbol};

use super::{Head, Order, Pattern, Signature, SignatureError, SignatureFault, Tables, Variance, Views, coherence};
use crate::terms::Label;

/// How many heads of a cycle its message names.
const NAMED_IN_A_CYCLE: usize = 12;
/// A short declaration can order each of many heads with each of many others.
const MOST_EDGES: usize = 10_000_000;
/// Past a few names, room is made for those of a class library. Growing step by step would hash them all again.
const FEW_NAMES: usize = 400;
const MANY_NAMES: usize = 14_000;

/// Declarations on their way to a [`Signature`]. Declaring never fails; [`SignatureBuilder::build`] reports faults.
#[derive(Clone, Debug)]
pub struct SignatureBuilder {
    /// In a few large buffers, since a hierarchy has many, and each mention of a class looks one up.
    names: StringInterner<BucketBackend, FxBuildHasher>,
    label_names: IndexSet<Box<str>, FxBuildHasher>,
    /// It ends with the last head that was given any.
    labels: Vec<Box<[Label]>>,
    /// Edges along which arguments are matched by label.
    edges: Vec<(Head, Head)>,
    pub(super) supertypes: Vec<(Head, Pattern)>,
    pub(super) wildcards: Vec<Wildcard>,
    fault: Option<SignatureError>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Wildcard {
    pub below: Vec<Head>,
    above: Vec<Head>,
    /// Sorted, and holding the other two.
    except: Vec<Head>,
}

fn check_size(edges: &[(Head, Head)]) -> Result<(), SignatureError> {
    let Some(&(low, high)) = edges.get(MOST_EDGES) else { return Ok(()) };
    let message = format!("the order is past the limit of {MOST_EDGES} declared pairs");
    Err(SignatureError::new(SignatureFault::TooLarge, [low, high], message))
}

impl SignatureBuilder {
    pub(super) fn new() -> SignatureBuilder {
        let mut builder = SignatureBuilder {
            names: StringInterner::new(),
            label_names: IndexSet::default(),
            labels: Vec::new(),
            edges: Vec::new(),
            supertypes: Vec::new(),
            wildcards: Vec::new(),
            fault: None,
        };
        builder.constructor("fn", [("arg", Variance::Contra), ("ret", Variance::Co)]);
        for family in ["record", "variant", "tuple"] {
            builder.constant(family);
        }
        builder
    }

    /// The constructor of this name. A new name gets one without arguments.
    pub fn constant(&mut self, name: &str) -> Head {
        let known = self.names.len();
        let head = Head(self.names.get_or_intern(name).to_usize() as u32);
        if known == FEW_NAMES && head.index() == known {
            let few = std::mem::replace(&mut self.names, StringInterner::with_capacity(MANY_NAMES));
            self.names.extend(few.iter().map(|(_, name)| name));
        }
        head
    }

    /// Declares a constructor with labelled arguments, or gives labels to a name that has none so far.
    pub fn constructor<'a>(&mut self, name: &str, labels: impl IntoIterator<Item = (&'a str, Variance)>) -> Head {
        let head = self.constant(name);
        let labels: Box<[Label]> = labels
            .into_iter()
            .map(|(label, variance)| Label::declared(self.label_names.insert_full(label.into()).0, variance))
            .collect();
        let mut indices: Vec<usize> = labels.iter().map(|label| label.index()).collect();
        indices.sort_unstable();
        self.labels.resize(self.labels.len().max(head.index() + 1), Box::default());
        let known = &self.labels[head.index()];
        let fault = if let Some(pair) = indices.windows(2).find(|pair| pair[0] == pair[1]) {
            format!("`{name}` has the label `{}` twice", self.label_names[pair[0]])
        } else if *known == labels || (known.is_empty() && !head.is_family()) {
            self.labels[head.index()] = labels;
            return head;
        } else if head <= Head::TUPLE {
            format!("`{name}` is built in, and its labels cannot be changed")
        } else {
            format!("`{name}` already has other labels: {}", self.written(head))
        };
        self.fault.get_or_insert(SignatureError::new(SignatureFault::Labels, [head], fault));
        head
    }

    /// Puts `low` below `high`. Their arguments are compared at each label that both have.
    pub fn order(&mut self, low: Head, high: Head) {
        if self.edges.len() <= MOST_EDGES {
            self.edges.push((low, high));
        }
    }

    /// Puts `low` below a supertype whose arguments are given, as in `text <: seq(char)`.
    pub fn supertype(&mut self, low: Head, supertype: impl Into<Pattern>) {
        let supertype = supertype.into();
        match supertype.as_constant() {
            Some(high) => self.order(low, high),
            None => self.supertypes.push((low, supertype)),
        }
    }

    /// Puts every constructor that is in none of the three lists above those of `below`, and below those of `above`.
    ///
    /// That includes the built-in constructors and those declared later. `order_others(&[], &[top], &[])` makes a top.
    pub fn order_others(&mut self, below: &[Head], above: &[Head], except: &[Head]) {
        let mut except = [below, above, except].concat();
        except.sort_unstable();
        self.wildcards.push(Wildcard { below: below.to_vec(), above: above.to_vec(), except });
    }

    /// The constructor of this name, if it has been declared.
    #[inline]
    pub fn find(&self, name: &str) -> Option<Head> {
        self.names.get(name).map(|symbol| Head(symbol.to_usize() as u32))
    }

    /// Checks the declarations. The time is near-linear in them.
    pub fn build(mut self) -> Result<Signature, SignatureError> {
        if let Some(fault) = self.fault.take() {
            return Err(fault);
        }
        let mut edges = self.edges.clone();
        for rule in &self.wildcards {
            for other in (0..self.names.len() as u32).map(Head).filter(|head| rule.except.binary_search(head).is_err())
            {
                edges.extend(rule.below.iter().map(|&low| (low, other)));
                edges.extend(rule.above.iter().map(|&high| (other, high)));
                check_size(&edges)?;
            }
        }
        check_size(&edges)?;
        let by_label = edges.len();
        for (low, supertype) in &self.supertypes {
            edges.push((*low, supertype.check(&self, *low)?));
        }
        if edges.iter().any(|&(low, high)| low.max(high).index() >= self.names.len()) {
            let message = "a constructor of another signature is ordered in this one".to_owned();
            return Err(SignatureError::new(SignatureFault::Malformed, [], message));
        }
        let order = Order::new(self.names.len(), &edges).map_err(|cycle| self.cycle_error(cycle))?;
        coherence::check(&self, &order, &edges[..by_label])?;
        let components = coherence::describe_components(&self, &order);
        let views = Views::new(&self, &order, &components, &edges[..by_label])?;
        Ok(Signature(Arc::new(Tables { declared: self, order, components, views })))
    }

    fn cycle_error(&self, cycle: Vec<Head>) -> SignatureError {
        let mut names: Vec<&str> = cycle.iter().take(NAMED_IN_A_CYCLE).map(|&head| self.name(head)).collect();
        names.extend((cycle.len() > NAMED_IN_A_CYCLE).then_some("..."));
        names.push(names[0]);
        SignatureError::new(SignatureFault::Cycle, cycle, format!("the order has a cycle: {}", names.join(" <: ")))
    }

    /// The constructor as it is declared: `list(+elem)`.
    fn written(&self, head: Head) -> String {
        let label = |&label: &Label| format!("{}{}", label.variance().sign(), self.label_name(label));
        format!("`{}({})`", self.name(head), self.label_ids(head).iter().map(label).collect::<Vec<_>>().join(", "))
    }

    pub(super) fn has(&self, head: Head) -> bool {
        head.index() < self.names.len()
    }

    pub(super) fn name(&self, head: Head) -> &str {
        SymbolU32::try_from_usize(head.index()).and_then(|symbol| self.names.resolve(symbol)).unwrap_or("")
    }

    #[inline]
    pub(super) fn label_ids(&self, head: Head) -> &[Label] {
        self.labels.get(head.index()).map_or(&[], |labels| labels)
    }

    pub(super) fn label_name(&self, label: Label) -> &str {
        &self.label_names[label.index()]
    }

    pub(super) fn extends(&self, earlier: &SignatureBuilder) -> bool {
        let has_same_labels = |head: Head| !earlier.has(head) || self.label_ids(head) == earlier.label_ids(head);
        self.names.len() >= earlier.names.len()
            && (0..self.labels.len().max(earlier.labels.len()) as u32).map(Head).all(has_same_labels)
            && self.edges.starts_with(&earlier.edges)
            && self.supertypes.starts_with(&earlier.supertypes)
            && self.wildcards.starts_with(&earlier.wildcards)
    }
}

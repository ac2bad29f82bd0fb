//! Collecting declarations.

use super::{SignatureError, SignatureFault, layers};
use crate::head::{Head, Label, Variance};
use crate::signature::{Alias, Declarations, Pattern, Rule, Signature};

/// Declarations on their way to a [`Signature`]. Declaring never fails; [`SignatureBuilder::build`] reports faults.
#[derive(Clone, Debug)]
pub struct SignatureBuilder {
    declared: Declarations,
    fault: Option<SignatureError>,
}

impl Signature {
    /// Starts a signature that has only the built-in constructors, unrelated.
    pub fn builder() -> SignatureBuilder {
        let mut builder = SignatureBuilder { declared: Declarations::default(), fault: None };
        builder.constructor("fn", [("arg", Variance::Contra), ("ret", Variance::Co)]);
        for family in ["record", "variant", "tuple"] {
            builder.constant(family);
        }
        builder
    }

    /// Starts a signature that has all the constructors and aliases of this one. Every [`Head`] keeps its meaning.
    ///
    /// New heads cost what they add. To give an old head new supertypes or labels costs as much as declaring it all.
    pub fn extend(&self) -> SignatureBuilder {
        SignatureBuilder { declared: Declarations::after(&self.layer), fault: None }
    }
}

impl SignatureBuilder {
    /// The constructor of this name. A new name gets one without arguments.
    pub fn constant(&mut self, name: &str) -> Head {
        self.declared.intern(name)
    }

    /// Declares a constructor with labelled arguments, or gives labels to a name that has none so far.
    pub fn constructor<'a>(&mut self, name: &str, labels: impl IntoIterator<Item = (&'a str, Variance)>) -> Head {
        let head = self.constant(name);
        let labels = self.distinct_labels(name, head, labels);
        let known = self.declared.labels(head);
        let fault = if *known == *labels {
            return head;
        } else if known.is_empty() && !head.is_family() {
            self.declared.set_labels(head, labels);
            return head;
        } else if head <= Head::TUPLE {
            format!("`{name}` is built in, and its labels cannot be changed")
        } else {
            let label = |&label: &Label| format!("{}{}", label.variance().sign(), self.declared.label_name(label));
            format!(
                "`{name}` already has other labels: `{name}({})`",
                known.iter().map(label).collect::<Vec<_>>().join(", ")
            )
        };
        self.refuse(SignatureFault::Labels, head, fault);
        head
    }

    /// Declares an alias, so that patterns may mention it, its own body among them. [`define`](Self::define) gives it
    /// that body.
    pub fn alias<'a>(&mut self, name: &str, parameters: impl IntoIterator<Item = &'a str>) -> Head {
        if let Some(known) = self.find(name) {
            self.refuse(SignatureFault::Malformed, known, format!("`{name}` is declared twice"));
            return known;
        }
        let head = Head(Head::FIRST_ALIAS + (self.declared.first_alias + self.declared.aliases.len()) as u32);
        let parameters =
            self.distinct_labels(name, head, parameters.into_iter().map(|name| (name, Variance::Invariant)));
        self.declared.aliases.insert(name.into(), Alias { parameters, body: None });
        head
    }

    /// Gives an alias its body, whose labels are the alias's parameters.
    pub fn define(&mut self, alias: Head, body: impl Into<Pattern>) {
        let at = alias.index().checked_sub(Head::FIRST_ALIAS as usize + self.declared.first_alias);
        match at.and_then(|at| self.declared.aliases.get_index_mut(at)) {
            Some((_, Alias { body: unset @ None, .. })) => *unset = Some(body.into()),
            _ => {
                let message = format!("`{}` is no alias that lacks a body", self.declared.name(alias));
                self.refuse(SignatureFault::Malformed, alias, message);
            }
        }
    }

    /// Puts `low` below `high`. Their arguments are compared at each label that both have.
    pub fn order(&mut self, low: Head, high: Head) {
        if self.declared.edges.len() <= layers::MOST_EDGES {
            self.declared.edges.push((low, high));
        }
    }

    /// Puts `low` below a supertype whose arguments are given, as in `text <: seq(char)` or `point <: {x: real}`.
    pub fn supertype(&mut self, low: Head, supertype: impl Into<Pattern>) {
        let supertype = supertype.into();
        match supertype.as_constant().filter(|high| high.is_declared()) {
            Some(high) => self.order(low, high),
            None => self.declared.supertypes.push((low, supertype)),
        }
    }

    /// Puts every constructor that is in none of the three lists above those of `below`, and below those of `above`.
    ///
    /// That includes the built-in constructors and those declared later. `order_others(&[], &[top], &[])` makes a top.
    pub fn order_others(&mut self, below: &[Head], above: &[Head], except: &[Head]) {
        let mut except = [below, above, except].concat();
        except.sort_unstable();
        self.declared.rules.push(Rule { below: below.to_vec(), above: above.to_vec(), except });
    }

    /// Lets a head win where several are equally near to a variable's bounds. One that was favoured earlier comes first.
    pub fn favour(&mut self, head: Head) {
        self.declared.favoured.insert(head);
    }

    /// Makes a constant a literal type. A variable that it flows into gets its class instead, unless a bound or a
    /// preference needs the literal.
    pub fn widen(&mut self, literal: Head) {
        self.declared.literals.insert(literal);
    }

    /// The constructor or alias of this name, if it has been declared.
    #[inline]
    pub fn find(&self, name: &str) -> Option<Head> {
        self.declared.find(name)
    }

    /// Every constructor so far, and then every alias.
    pub fn heads(&self) -> impl Iterator<Item = Head> + use<> {
        let aliases = (self.declared.first_alias + self.declared.aliases.len()) as u32;
        (0..self.declared.len() as u32).chain(Head::FIRST_ALIAS..Head::FIRST_ALIAS + aliases).map(Head)
    }

    /// As [`Signature::name`].
    pub fn name(&self, head: Head) -> &str {
        self.declared.name(head)
    }

    /// As [`Signature::labels`].
    pub fn labels(&self, head: Head) -> impl ExactSizeIterator<Item = (&str, Variance)> {
        self.declared.labels(head).iter().map(|&label| (self.declared.label_name(label), label.variance()))
    }

    /// Checks the declarations. The time is near-linear in them.
    pub fn build(self) -> Result<Signature, SignatureError> {
        self.fault.map_or_else(|| layers::build(self.declared), Err)
    }

    fn distinct_labels<'a>(
        &mut self,
        name: &str,
        head: Head,
        labels: impl IntoIterator<Item = (&'a str, Variance)>,
    ) -> Box<[Label]> {
        let labels: Box<[Label]> =
            labels.into_iter().map(|(label, variance)| self.declared.intern_label(label, variance)).collect();
        let mut sorted: smallvec::SmallVec<[Label; 4]> = labels[..].into();
        sorted.sort_unstable();
        if let Some(pair) = sorted.windows(2).find(|pair| pair[0].index() == pair[1].index()) {
            let message = format!("`{name}` has the label `{}` twice", self.declared.label_name(pair[0]));
            self.refuse(SignatureFault::Labels, head, message);
        }
        labels
    }

    fn refuse(&mut self, fault: SignatureFault, head: Head, message: String) {
        self.fault.get_or_insert(SignatureError::new(fault, [head], message));
    }
}

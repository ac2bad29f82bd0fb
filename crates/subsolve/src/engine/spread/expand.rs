//! The arguments of variables: making them, relating them along edges, and reading the types off.

use smallvec::SmallVec;

use super::{Node, Spread, Stop, WAYS, WORK_TO_MAKE};
use crate::decompose::{Mismatch, decompose};
use crate::engine::domains::{Domain, Facts};
use crate::signature::{Head, Variance, Way};
use crate::system::Model;
use crate::terms::{Arg, Label, Type};

impl Spread<'_> {
    /// A record, variant or tuple starts with no labels, and gets those that its neighbours ask of it.
    #[inline]
    pub(super) fn give_head(&mut self, variable: Type, facts: &Facts) {
        if facts.is_constant {
            self.nodes[variable.index()].value = facts.head.into();
        } else {
            let mut args = SmallVec::<[Arg; 4]>::new();
            for &label in self.system.signature.label_ids(facts.head) {
                args.push(self.argument(label, facts.lean));
            }
            self.give_term(variable, facts.head, &args);
        }
    }

    /// A low function takes a high argument, so a contravariant argument leans the other way.
    #[inline]
    fn argument(&mut self, label: Label, lean: Way) -> Arg {
        let lean = if label.variance() == Variance::Contra { lean.opposite() } else { lean };
        let ty = self.terms.variable();
        self.nodes.push(Node::new(ty, Domain::open(lean)));
        Arg { label, ty }
    }

    /// No edge ever leads to the term, so its node is only a filler.
    #[inline]
    fn give_term(&mut self, variable: Type, head: Head, args: &[Arg]) {
        self.work += WORK_TO_MAKE * (1 + args.len());
        let term = self.terms.push(head, args.iter().copied());
        self.nodes.push(Node::new(term, Domain::open(Way::Up)));
        self.nodes[variable.index()].value = term;
    }

    /// The term with arguments that a node is at present.
    #[inline]
    fn term(&self, ty: Type) -> Option<Type> {
        let node = &self.nodes[ty.slot()?];
        (!node.domain.is_open() && node.value.constant().is_none()).then_some(node.value)
    }

    /// Posts the edges between the arguments of an edge's ends, apart from those that were posted before.
    #[inline]
    pub(super) fn decompose(&mut self, edge: u32) -> Result<(), Stop> {
        let [high, low] = self.edges[edge as usize].ends;
        let Some(pair) = self.term(low).zip(self.term(high)) else { return Ok(()) };
        let is_new = pair.0.max(pair.1).index() >= self.edges[edge as usize].decomposed as usize;
        if is_new { self.relate(edge, pair) } else { Ok(()) }
    }

    fn relate(&mut self, edge: u32, mut pair: (Type, Type)) -> Result<(), Stop> {
        let [high, low] = self.edges[edge as usize].ends;
        while let Err(mismatch) = decompose(self.system.signature, &mut self.terms, pair, &mut self.flows) {
            match mismatch {
                // Pinning one end will give the other a head that fits, or fail.
                Mismatch::Heads => return Ok(()),
                Mismatch::Field(_) if pair.0 != low => pair.0 = self.widen(low, pair.1),
                Mismatch::Tag(_) if pair.1 != high => pair.1 = self.widen(high, pair.0),
                Mismatch::Length if self.terms.args(pair.0).is_empty() => pair.0 = self.widen(low, pair.1),
                Mismatch::Length if self.terms.args(pair.1).is_empty() => pair.1 = self.widen(high, pair.0),
                _ => return Err(Stop::Conflict(edge)),
            }
        }
        let known = std::mem::replace(&mut self.edges[edge as usize].decomposed, self.terms.len() as u32);
        let is_new = |ty: Type| ty.slot().unwrap_or(0) >= known as usize;
        self.work += self.flows.len();
        for at in 0..self.flows.len() {
            let flow = self.flows[at];
            if is_new(flow.low) || is_new(flow.high) {
                self.post(flow.low, flow.high, self.edges[edge as usize].constraint);
            }
        }
        Ok(())
    }

    /// Gives a variable the labels of `other` as well as its own, and returns its new term.
    fn widen(&mut self, variable: Type, other: Type) -> Type {
        let Node { domain, value: old, .. } = self.nodes[variable.index()];
        let Facts { head, lean, .. } = *self.domains.facts(domain);
        let mut args: SmallVec<[Arg; 4]> = self.terms.args(old).into();
        for at in 0..self.terms.args(other).len() {
            let label = self.terms.args(other)[at].label;
            if self.terms.arg(old, label).is_none() {
                args.push(self.argument(label, lean));
            }
        }
        args.sort_unstable();
        self.give_term(variable, head, &args);
        WAYS.into_iter().for_each(|way| self.announce(variable, way, true));
        self.nodes[variable.index()].value
    }

    /// `None` if a tuple was left without a length.
    pub(super) fn model(self) -> Option<Model> {
        let value = |variable: Type| self.nodes[variable.index()].value;
        let model = Model::of_expansion(&self.terms, value, self.system.terms.len());
        let lacks_length = |ty| model.graph.head(ty) == Some(Head::TUPLE) && model.graph.args(ty).is_empty();
        (!model.graph.all().any(lacks_length)).then_some(model)
    }
}

//! Which way values flow: a variable that nothing has bound yet must not be read.

use std::ops::BitOr;

use super::clause::Checker;
use super::goal::{Call, Value};
use super::wording::Wanter;
use crate::types::{Direction, Origin, Role, Typing};

/// The arguments that a predicate reads and those that it makes, a bit each. One with both bits goes either way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flow {
    reads: u64,
    makes: u64,
}

impl BitOr for Flow {
    type Output = Flow;

    fn bitor(self, other: Flow) -> Flow {
        Flow { reads: self.reads | other.reads, makes: self.makes | other.makes }
    }
}

impl Flow {
    const EITHER: Flow = Flow { reads: u64::MAX, makes: u64::MAX };

    /// Where a built-in has inputs, its other values are taken for what it makes, and the other way round.
    fn declared(typing: &Typing) -> Flow {
        let mut flow = Flow::default();
        let is_shipped = matches!(typing.origin, Origin::Shipped(_));
        let is_input = |at: usize| typing.params[at].mode == Direction::In || typing.params[at].role == Role::Evaluated;
        let has_input = (0..typing.params.len()).any(is_input);
        let only_outputs = is_shipped && !has_input && typing.params.iter().any(|param| param.mode == Direction::Out);
        for (at, param) in typing.params.iter().enumerate().take(64) {
            let is_result = is_shipped && has_input && !param.ty.says_nothing() && param.role == Role::Value;
            flow.reads |= u64::from(is_input(at) || (only_outputs && param.mode != Direction::Out)) << at;
            flow.makes |= u64::from(!is_input(at) && (param.mode == Direction::Out || is_result)) << at;
        }
        flow
    }

    fn direction(self, position: usize) -> Direction {
        match [self.reads, self.makes].map(|bits| position < 64 && bits >> position & 1 == 1) {
            [true, false] => Direction::In,
            [false, true] => Direction::Out,
            _ => Direction::Either,
        }
    }
}

impl<'a> Checker<'a, '_> {
    /// Notes that a goal raises an error, or fails, if the value is unbound.
    pub(super) fn needs_value(&mut self, value: Value, wanter: Wanter<'a>) {
        // An output may be tested, in case a caller has bound it.
        let is_test = self.conditions > 0;
        match (value, self.clause.head_argument(self.terms, value)) {
            _ if self.delays > 0 => {}
            (Value::Term(term), _) if self.clause.is_new(value) || (!is_test && self.is_unmade(value)) => {
                self.fault(term, Some(wanter), "nothing has bound this", |this| {
                    format!("{} is unbound, but {} needs a value", this.quote(value), this.describe(wanter))
                })
            }
            (_, Some((position, true))) if self.is_certain => self.needs |= 1 << position,
            _ => {}
        }
    }

    pub(super) fn note_flow(&mut self, value: Value, direction: Direction) {
        if let Some((position, _)) = self.clause.head_argument(self.terms, value) {
            self.flow.reads |= u64::from(direction == Direction::In) << position;
            self.flow.makes |= u64::from(direction == Direction::Out) << position;
        }
    }

    /// A predicate that asks whether an argument is bound is meant for more than one direction.
    pub(super) fn note_either_way(&mut self, value: Value) {
        if self.clause.head_argument(self.terms, value).is_some_and(|(_, is_whole)| is_whole) {
            self.flow = Flow::EITHER;
        }
    }

    /// Whether nothing is meant to have bound it: it is new, or is an output of the head that has not been used yet.
    fn is_unmade(&self, value: Value) -> bool {
        let is_output = |(position, is_whole)| is_whole && self.own_flow().direction(position) == Direction::Out;
        self.clause.is_new(value) || self.clause.head_argument(self.terms, value).is_some_and(is_output)
    }

    fn own_flow(&self) -> Flow {
        if let Some([typing]) = self.declared { Flow::declared(typing) } else { Flow::default() }
    }

    /// Reports a call that gets nothing where it reads, and something where it makes: the two are swapped.
    pub(super) fn check_flow(&mut self, call: &Call<'a>) {
        let typing = if let [typing] = call.typings { Some(typing) } else { None };
        let declared = typing.map(Flow::declared).filter(|&flow| flow != Flow::default());
        let Some(flow) = declared.or(call.inferred.map(|id| (self.summaries)(id).flow)) else { return };
        let args =
            || call.args.iter().copied().enumerate().map(|(position, arg)| (position, arg, flow.direction(position)));
        args().for_each(|(_, arg, direction)| self.note_flow(arg, direction));
        let is_named = |arg| matches!(arg, Value::Term(term) if !self.file.text(term).starts_with('_'));
        let unmade = args().find(|&(_, arg, to)| to == Direction::In && self.is_unmade(arg) && is_named(arg));
        let Some((position, input @ Value::Term(term), _)) = unmade.filter(|_| self.delays == 0) else { return };
        let is_documented = typing.is_some_and(|typing| typing.params[position].mode == Direction::In);
        let is_made = |arg| {
            let is_head_output = |(at, _)| self.own_flow().direction(at) != Direction::In && !self.clause.is_new(input);
            // A relation that also runs backwards may be asked for what holds a term, as in `member(a, List)`.
            matches!(arg, Value::Term(_))
                && (self.var(arg).is_some() || is_documented)
                && !self.is_unmade(arg)
                && !self.clause.head_argument(self.terms, arg).is_some_and(is_head_output)
        };
        let Some((other, output, _)) = args().find(|&(_, arg, to)| to == Direction::Out && is_made(arg)) else {
            return;
        };
        let Call { functor, span, inferred, .. } = *call;
        let typing = typing.filter(|_| declared.is_some());
        let wanter = Wanter::Argument { functor, position, span, typing, inferred };
        self.fault(term, Some(wanter), "nothing has bound this", |this| {
            format!(
                "{} has no value yet, but {} is an input; is it swapped with {}, in output argument {}?",
                this.quote(input),
                this.describe(wanter),
                this.quote(output),
                other + 1
            )
        });
    }
}

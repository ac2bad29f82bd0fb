//! Which way values flow: a variable that nothing has bound yet must not be read.

use std::ops::BitOr;

use super::Summary;
use super::clause::Checker;
use super::goal::{Call, Value};
use super::wording::Wanter;
use crate::Rule;
use crate::project::PredId;
use crate::types::{Direction, Origin, Role, Side, Typing};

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

    /// By the callee's declaration, or else by its clauses.
    pub fn of<'s>(call: &Call, summaries: impl Fn(PredId) -> &'s Summary) -> Flow {
        let declared = if let [typing] = call.typings { Some(Flow::declared(typing)) } else { None };
        let inferred = || call.inferred.map(|id| summaries(id).flow);
        declared.filter(|&flow| flow != Flow::default()).or_else(inferred).unwrap_or_default()
    }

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

    pub fn direction(self, position: usize) -> Direction {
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
                self.fault(Rule::UnboundArgument, term, Some(wanter), "nothing has bound this", |this| {
                    format!("{} is unbound, but {} needs a value", this.quote(value), this.describe(wanter))
                })
            }
            (_, Some((position, true))) if self.is_certain => self.needs |= 1 << position,
            _ => {}
        }
    }

    /// Reports a conversion that has neither its whole nor all of its parts.
    pub(super) fn needs_one_side(&mut self, call: &Call<'a>, typing: &'a Typing) {
        let unmade = |side| {
            let mut args = call.args.iter().zip(&typing.params).enumerate();
            args.find(|(_, (arg, param))| param.side == Some(side) && self.clause.is_new(**arg))
                .map(|(position, (&arg, _))| (position, arg))
        };
        let Some((position, whole @ Value::Term(term))) = unmade(Side::Whole) else { return };
        let Some((_, part)) = unmade(Side::Part).filter(|_| self.delays == 0) else { return };
        let Call { functor, span, .. } = *call;
        let wanter = Wanter::Argument { functor, position, span, typing: Some(typing), inferred: None };
        self.fault(Rule::UnboundArgument, term, Some(wanter), "nothing has bound this", |this| {
            let (whole, part, name) =
                (this.quote(whole), this.quote(part), this.context.program.atoms.indicator(functor));
            format!("{whole} and {part} are both unbound, but `{name}` needs a value for one of them")
        });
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
    pub(super) fn is_unmade(&self, value: Value) -> bool {
        let is_output = |(position, is_whole)| is_whole && self.own_flow().direction(position) == Direction::Out;
        self.clause.is_new(value) || self.clause.head_argument(self.terms, value).is_some_and(is_output)
    }

    fn own_flow(&self) -> Flow {
        if let Some([typing]) = self.declared { Flow::declared(typing) } else { Flow::default() }
    }

    /// A variable of the head goes the way of the argument that it is first passed to.
    pub(super) fn pass_flow_on(&mut self, call: &Call<'a>) {
        let flow = Flow::of(call, self.summaries);
        call.args.iter().enumerate().for_each(|(position, &arg)| self.note_flow(arg, flow.direction(position)));
    }
}

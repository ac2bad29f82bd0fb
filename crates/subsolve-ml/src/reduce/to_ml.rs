//! From a system of inequalities to a program.
//!
//! `M(t)` is a term whose types are those above `t`, and `C(t, e)` is typable exactly if `e` has the type `t`. A type
//! variable `a` is a function `v_a`, which is bound to the identity: what goes into it is below what comes out.

use std::collections::BTreeSet;
use std::fmt::Write;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use subsolve::{Head, Signature, Solver, Type, View};
use subsolve_source::Diagnostic;

use super::check_size;
use crate::print::parts;

/// An instance takes at least this many bytes for each zone that it enters.
const SHORTEST_STEP: usize = 32;

/// A program that is typable exactly if the system has a solution.
///
/// Without `instance` constraints it has no inner `let` (Hoang and Mitchell, 1995, Lemma 4.6), and if constants are
/// only lower bounds, all its constants are atomic (their Lemma 4.3). With them the system must be acyclic, and the
/// program is for plain `let` (Benke, 1998, section 4). Types may hold constants, arrows and tuples.
pub fn sub_to_ml<O>(solver: &Solver<O>) -> Result<String, Diagnostic> {
    if !solver.is_plain() {
        return Err(Diagnostic::new("cannot encode this problem as a program: it has rich types or rigid variables"));
    }
    let generals: FxHashMap<usize, Type> = solver.instances().collect();
    let mut writer = Writer {
        solver,
        text: String::new(),
        variables: IndexSet::default(),
        made: BTreeSet::new(),
        taken: BTreeSet::new(),
    };
    let sides = |(at, (low, high, _)): (usize, (Type, Type, &O))| {
        (generals.get(&at).copied().unwrap_or(low), high, generals.contains_key(&at))
    };
    let constraints: Vec<(Type, Type, bool)> = solver.constraints().enumerate().map(sides).collect();
    let heads = used_heads(solver, &constraints)?;
    let zones = zones(solver, &constraints)?;
    let mut definitions = String::new();
    // How many parameters the definition of the zone before has, and how many arguments it passes to its `z`.
    let mut before = (0, 0);
    for (index, zone) in zones.iter().enumerate() {
        let passed = writer.zone(zone, index, before)?;
        let count = writer.variables.len();
        let names = |letter: char| (0..count).map(|number| format!(" {letter}{number}")).collect::<String>();
        let (name, body) = (
            if index + 1 == zones.len() { "main".to_owned() } else { format!("x{index}") },
            std::mem::take(&mut writer.text),
        );
        _ = match count {
            0 => writeln!(definitions, "let {name} =\n  {body}"),
            _ => writeln!(
                definitions,
                "let {name}{} =\n  (fun{} ->\n  {body})\n {}",
                names('w'),
                names('v'),
                " (fun x -> x)".repeat(count)
            ),
        };
        check_size(definitions.len())?;
        writer.variables.clear();
        before = (count, passed);
    }

    let signature = solver.signature();
    let title = match (generals.is_empty(), writer.taken.is_empty()) {
        (false, _) => "Benke's encoding",
        (true, true) => "Hoang and Mitchell's encoding with atomic constants (Lemma 4.3)",
        (true, false) => "Hoang and Mitchell's encoding (Lemma 4.6)",
    };
    let mut text = format!("(* {title}.\n");
    text.push_str(
        "   c_k has the type k, and f_k asks for it. `vN wN` has the type of variable N, and `vN e` asks for it. *)\n",
    );
    text.extend(solver.is_recursive().then_some("[@@@subsolve.types recursive]\n"));
    text.extend((!generals.is_empty()).then_some("[@@@subsolve.let plain]\n"));
    heads.iter().for_each(|&head| _ = writeln!(text, "type t_{}", identifier(signature, head)));
    for (low, high) in heads.iter().flat_map(|&low| signature.parents(low).map(move |high| (low, high))) {
        _ = writeln!(text, "type t_{} <: t_{}", identifier(signature, low), identifier(signature, high));
    }
    writer.made.iter().for_each(|&head| _ = writeln!(text, "val c_{0} : t_{0}", identifier(signature, head)));
    writer.taken.iter().for_each(|&head| _ = writeln!(text, "val f_{0} : t_{0} -> t_{0}", identifier(signature, head)));
    Ok(text + &definitions)
}

/// The constants that are used, with all that the order links to them.
fn used_heads<O>(solver: &Solver<O>, constraints: &[(Type, Type, bool)]) -> Result<BTreeSet<Head>, Diagnostic> {
    let signature = solver.signature();
    let (mut todo, mut heads) = (Vec::new(), BTreeSet::new());
    let mut types: IndexSet<Type, FxBuildHasher> = constraints.iter().flat_map(|&(low, high, _)| [low, high]).collect();
    let mut next = 0;
    while let Some(view) = types.get_index(next).map(|&ty| solver.view(ty)) {
        todo.extend(match view {
            View::Apply(head, _) => Some(head),
            View::Tuple(_) => Some(Head::TUPLE),
            View::Record(_) => Some(Head::RECORD),
            View::Variant(_) => Some(Head::VARIANT),
            _ => None,
        });
        types.extend(parts(view));
        next += 1;
    }
    while let Some(head) = todo.pop() {
        let mut neighbours = signature.parents(head).chain(signature.children(head)).peekable();
        let fault = match head {
            Head::FUNCTION | Head::TUPLE if neighbours.peek().is_none() => continue,
            Head::FUNCTION | Head::TUPLE => "is ordered with other constructors",
            _ if head <= Head::TUPLE || signature.labels(head).len() > 0 => "is no constant, arrow or tuple",
            _ => {
                todo.extend(heads.insert(head).then_some(neighbours).into_iter().flatten());
                continue;
            }
        };
        let error =
            Diagnostic::new(format!("cannot encode this problem as a program: `{}` {fault}", signature.name(head)));
        return Err(error.note("the encoding is for an order on constants, with arrows and tuples over them"));
    }
    Ok(heads)
}

/// A side of a constraint. A bridge carries an instance across a zone that the constraint skips.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side {
    Type(Type),
    Bridge(usize),
}

/// What is said with the variables of one zone.
#[derive(Clone, Default)]
struct Zone {
    inequalities: Vec<(Type, Type)>,
    /// The upper sides of the instances from the zone before, and the general sides of those into the next.
    incoming: Vec<Side>,
    outgoing: Vec<Side>,
}

/// Sides that share a variable are in one zone, and an instance leads to a later one.
fn zones<O>(solver: &Solver<O>, constraints: &[(Type, Type, bool)]) -> Result<Vec<Zone>, Diagnostic> {
    // Side 2n is the lower one of constraint n.
    let mut links = vec![Vec::new(); 2 * constraints.len()];
    let mut first_with = FxHashMap::default();
    for (side, ty) in constraints.iter().flat_map(|&(low, high, _)| [low, high]).enumerate() {
        let others = crate::print::variables(solver, [ty])
            .into_iter()
            .map(|variable| *first_with.entry(variable).or_insert(side));
        for other in others.chain((!constraints[side / 2].2).then_some(side ^ 1)) {
            links[side].push(other);
            links[other].push(side);
        }
    }
    let mut class = vec![usize::MAX; links.len()];
    for start in 0..links.len() {
        let mut todo = vec![start];
        while let Some(side) = todo.pop() {
            class[side] = class[side].min(start);
            todo.append(&mut links[side]);
        }
    }
    let (mut later, mut waiting) = (links, vec![0; class.len()]);
    for at in (0..constraints.len()).filter(|&at| constraints[at].2) {
        later[class[2 * at]].push(class[2 * at + 1]);
        waiting[class[2 * at + 1]] += 1;
    }
    let (mut zone_of, mut ready): (_, Vec<usize>) =
        (vec![0; class.len()], (0..class.len()).filter(|&at| waiting[at] == 0).collect());
    while let Some(done) = ready.pop() {
        for &next in &later[done] {
            (zone_of[next], waiting[next]) = (zone_of[next].max(zone_of[done] + 1), waiting[next] - 1);
            ready.extend((waiting[next] == 0).then_some(next));
        }
    }
    if waiting.iter().any(|&count| count > 0) {
        let error =
            Diagnostic::new("cannot encode this problem as a program: its `instance` constraints are not acyclic");
        return Err(
            error.note("a chain of instances leads from some variable back to one that shares a constraint with it")
        );
    }
    let steps: usize = (0..constraints.len()).map(|at| zone_of[class[2 * at + 1]] - zone_of[class[2 * at]]).sum();
    check_size(steps.saturating_mul(SHORTEST_STEP))?;
    let mut zones = vec![Zone::default(); zone_of.iter().max().map_or(1, |last| last + 1)];
    for (at, &(low, high, is_instance)) in constraints.iter().enumerate() {
        let (from, to) = (zone_of[class[2 * at]], zone_of[class[2 * at + 1]]);
        zones[from].inequalities.extend((!is_instance).then_some((low, high)));
        for zone in from..to {
            zones[zone].outgoing.push(if zone == from { Side::Type(low) } else { Side::Bridge(at) });
            zones[zone + 1].incoming.push(if zone + 1 == to { Side::Type(high) } else { Side::Bridge(at) });
        }
    }
    Ok(zones)
}

struct Writer<'s, O> {
    solver: &'s Solver<O>,
    text: String,
    /// Those of the present zone.
    variables: IndexSet<Side, FxBuildHasher>,
    /// The constants that need a `c_k`, and those that need an `f_k`.
    made: BTreeSet<Head>,
    taken: BTreeSet<Head>,
}

impl<O> Writer<'_, O> {
    /// `fun z -> z P.. M..`, with the zone's inequalities beside it. Gives the number of `P`s.
    fn zone(&mut self, zone: &Zone, index: usize, (parameters, passed): (usize, usize)) -> Result<usize, Diagnostic> {
        self.text.push_str("fun z ->");
        for &(low, high) in &zone.inequalities {
            self.text.push_str("\n  (fun _ -> ");
            self.context(Side::Type(high), |writer| writer.term(Side::Type(low)))?;
            self.text.push_str(") (");
        }
        self.text.push_str("\n  z");
        let arguments: String = (0..parameters).map(|number| format!(" p{number}")).collect();
        for (position, &high) in zone.incoming.iter().enumerate() {
            let binder = if parameters == 0 { String::new() } else { format!("fun{arguments} -> ") };
            let (earlier, later) = (" _".repeat(passed + position), " _".repeat(zone.incoming.len() - position - 1));
            _ = write!(self.text, "\n    ({binder}x{}{arguments} (fun{earlier} y{later} -> ", index - 1);
            self.context(high, |writer| writer.push("y"))?;
            self.text.push_str("))");
        }
        for &general in &zone.outgoing {
            self.text.push_str("\n    ");
            self.term(general)?;
        }
        self.push(&")".repeat(zone.inequalities.len())).map(|()| zone.incoming.len())
    }

    /// Writes `M(side)`.
    fn term(&mut self, side: Side) -> Result<(), Diagnostic> {
        crate::with_stack(|| match self.view(side) {
            View::Apply(Head::FUNCTION, parts) => {
                self.push("(fun x -> (fun x _ -> x) ")?;
                self.term(Side::Type(parts[1]))?;
                self.push(" ")?;
                self.context(Side::Type(parts[0]), |writer| writer.push("x"))?;
                self.push(")")
            }
            View::Apply(head, _) => {
                self.made.insert(head);
                self.push(&format!("c_{}", identifier(self.solver.signature(), head)))
            }
            View::Tuple(items) => {
                for (position, item) in items.into_iter().enumerate() {
                    self.push(if position == 0 { "(" } else { ", " })?;
                    self.term(Side::Type(item))?;
                }
                self.push(")")
            }
            _ => {
                let number = self.variables.insert_full(side).0;
                self.push(&format!("(v{number} w{number})"))
            }
        })
    }

    /// Writes `C(side, e)`. For an arrow that is `C(result, e M(parameter))`.
    fn context(
        &mut self,
        mut side: Side,
        hole: impl FnOnce(&mut Self) -> Result<(), Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let mut parameters = Vec::new();
        while let View::Apply(Head::FUNCTION, parts) = self.view(side) {
            parameters.push(parts[0]);
            side = Side::Type(parts[1]);
        }
        self.push("(")?;
        crate::with_stack(|| self.taker(side))?;
        self.push(if parameters.is_empty() { " " } else { " (" })?;
        hole(self)?;
        for &parameter in &parameters {
            self.push(" ")?;
            self.term(Side::Type(parameter))?;
        }
        self.push(if parameters.is_empty() { ")" } else { "))" })
    }

    /// A function that asks for a type which is no arrow.
    fn taker(&mut self, side: Side) -> Result<(), Diagnostic> {
        match self.view(side) {
            View::Apply(head, _) => {
                self.taken.insert(head);
                self.push(&format!("f_{}", identifier(self.solver.signature(), head)))
            }
            View::Tuple(items) => {
                let names: Vec<String> = (0..items.len()).map(|position| format!("i{position}")).collect();
                self.push(&format!("(fun ({}) -> ", names.join(", ")))?;
                for (position, (item, name)) in items.into_iter().zip(&names).enumerate() {
                    self.push(if position == 0 { "" } else { ", " })?;
                    self.context(Side::Type(item), |writer| writer.push(name))?;
                }
                self.push(")")
            }
            _ => {
                let number = self.variables.insert_full(side).0;
                self.push(&format!("v{number}"))
            }
        }
    }

    fn push(&mut self, text: &str) -> Result<(), Diagnostic> {
        self.text.push_str(text);
        check_size(self.text.len())
    }
}

impl<'s, O> Writer<'s, O> {
    fn view(&self, side: Side) -> View<'s> {
        if let Side::Type(ty) = side { self.solver.view(ty) } else { View::Variable }
    }
}

/// The head's name, or its number if OCaml could not read the name.
fn identifier(signature: &Signature, head: Head) -> String {
    let name = signature.name(head);
    let is_plain = name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if is_plain { name.to_owned() } else { head.index().to_string() }
}

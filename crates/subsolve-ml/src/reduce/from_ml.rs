//! From a program to a problem file.

use std::collections::BTreeSet;
use std::fmt::Write;

use rustc_hash::FxHashMap;
use subsolve::{Budget, Feature, Head, Solver, Type, View, quoted};
use subsolve_source::{Diagnostic, Source};

use super::check_size;
use crate::infer::{Checker, Knowledge, Origin, Pass, Stop};
use crate::program::Loaded;
use crate::{Lets, Options};

/// A longer type gets a variable of its own, which keeps shared types from being written out again and again.
const LONGEST_TYPE: usize = 100;

/// Inequalities that have a solution exactly if the program is typable (Hoang and Mitchell, 1995, Lemma 3.1).
///
/// A constrained `let` has its constraints once, and again at each use. For plain `let` see [`ml_to_semi`].
pub fn ml_to_sub(source: &Source, options: &Options, budget: &Budget) -> Result<String, Diagnostic> {
    translate(source, options, budget, Pass::Unsimplified, |checker, writer| {
        let mut line = 0;
        for (low, high, origin) in checker.solver.constraints() {
            if std::mem::replace(&mut line, source.line(origin.span.start)) != line {
                _ = writeln!(writer.text, "# line {line}");
            }
            let (low, high) = (writer.ty(low, None), writer.ty(high, None));
            writer.below(&low, &high, None)?;
        }
        Ok(())
    })
}

/// An acyclic system of `instance` constraints that has a solution exactly if the program is typable with plain
/// `let` (Benke, 1998, Theorem 4.1).
///
/// Each bound term is a zone with its own copy of every variable, and every constraint leads from one zone to the next.
pub fn ml_to_semi(source: &Source, options: &Options, budget: &Budget) -> Result<String, Diagnostic> {
    translate(
        source,
        &Options { lets: Lets::Plain, force_lets: true, ..*options },
        budget,
        Pass::Instances,
        |checker, writer| {
            // The zone of `let` number n is n + 1, and the rest of the program is the last.
            let lets = &checker.plain_lets;
            let mut zone_of = vec![lets.len() + 1; checker.solver.constraints().len()];
            let mut around = vec![lets.len() + 1; lets.len()];
            for (number, own) in lets.iter().enumerate().rev() {
                zone_of[own.constraints.clone()].fill(number + 1);
                around[own.first_inner..number].fill(number + 1);
            }
            let mut instances = checker.solver.instances().zip(&checker.plain_uses).peekable();
            for (position, ((low, high, origin), &zone)) in checker.solver.constraints().zip(&zone_of).enumerate() {
                match instances.next_if(|&((at, _), _)| at == position) {
                    Some(((_, general), &number)) => {
                        _ = writeln!(
                            writer.text,
                            "# a use, on line {}, of the let of zone {}",
                            source.line(origin.span.start),
                            number + 1
                        );
                        writer.instance((general, number + 1), (high, zone))?;
                    }
                    None => {
                        let (low, high) = (writer.ty(low, Some(zone)), writer.ty(high, Some(zone)));
                        writer.below(&low, &high, Some(zone))?;
                    }
                }
            }
            for (number, (own, &zone)) in lets.iter().zip(&around).enumerate() {
                _ = writeln!(
                    writer.text,
                    "# the let of zone {} must suit the names around it, even if it is not used",
                    number + 1
                );
                writer.instance((own.fixed, number + 1), (own.fixed, zone))?;
            }
            Ok(())
        },
    )
}

fn translate(
    source: &Source,
    options: &Options,
    budget: &Budget,
    pass: Pass,
    write: impl Fn(&Checker, &mut Writer) -> Result<(), Diagnostic>,
) -> Result<String, Diagnostic> {
    let arena = bumpalo::Bump::new();
    let loaded = Loaded::read(source, &arena, &Options { coercions: false, ..*options })?;
    let (mut known, options) = (Knowledge::new(&loaded), loaded.options);
    if options.lets == Lets::Plain && pass != Pass::Instances {
        return Err(Diagnostic::new("plain `let` needs `instance` constraints").note("reduce it to `semi`"));
    }
    // It takes simplifying to learn which names are generalised, and which types decide a constructor or a field. The
    // end of plain ML takes no search, and has a rule on the order of declarations that no inequality can state.
    let end = |checker: &mut Checker| if checker.is_plain_ml() { checker.finish() } else { Ok(()) };
    match loaded.run(Pass::Quick, budget, &mut known, end) {
        (_, Err(Stop::Conflict)) => _ = loaded.run(Pass::Careful, budget, &mut known, |_| Ok(())),
        (inferred, _) => inferred.errors.into_iter().next().map_or(Ok(()), Err)?,
    }
    let (inferred, written) = loaded.run(pass, budget, &mut known, |checker| {
        let mut writer = Writer {
            solver: &checker.solver,
            text: String::new(),
            written: FxHashMap::default(),
            heads: BTreeSet::new(),
            names: 0,
        };
        let written = write(checker, &mut writer);
        Ok(written.map(|()| declarations(&checker.solver, &writer.heads) + &writer.text))
    });
    match (inferred.errors.into_iter().next(), written) {
        (Some(fault), _) => Err(fault),
        (None, Ok(written)) => written,
        (None, Err(Stop::Unknown(why))) => Err(Diagnostic::new(format!("cannot reduce {}: {why}", source.name()))),
        (None, Err(Stop::Conflict | Stop::Restart)) => {
            Err(Diagnostic::new(format!("{} is not typable", source.name())))
        }
    }
}

/// Declares the heads that are used, and all that are ordered.
fn declarations(solver: &Solver<Origin>, used: &BTreeSet<Head>) -> String {
    let (signature, kind) = (solver.signature(), if solver.is_recursive() { "recursive" } else { "finite" });
    let mut text = format!("# The typing constraints of a program.\ntypes {kind}\n");
    text.extend(solver.allows(Feature::Unions).then_some("types unions\n"));
    text.extend(solver.allows(Feature::Intersections).then_some("types intersections\n"));
    let is_ordered = |head| signature.parents(head).chain(signature.children(head)).next().is_some();
    for head in signature.heads().filter(|&head| head > Head::TUPLE && (used.contains(&head) || is_ordered(head))) {
        let labels: Vec<String> = signature
            .labels(head)
            .map(|(label, variance)| format!("{}{}", variance.sign(), label_name(label)))
            .collect();
        let labels = if labels.is_empty() { String::new() } else { format!("({})", labels.join(", ")) };
        _ = writeln!(text, "type {}{labels}", quoted(signature.name(head)));
    }
    for (low, high) in signature.heads().flat_map(|low| signature.parents(low).map(move |high| (low, high))) {
        _ = writeln!(text, "type {} <: {}", quoted(signature.name(low)), quoted(signature.name(high)));
    }
    text + "\nproblem main\n"
}

/// OCaml's names may start with `_` and hold `'`; `$` stands in for what a bare name cannot have.
fn label_name(name: &str) -> String {
    let plain = |c: char| if c.is_alphanumeric() || c == '_' { c.to_string() } else { format!("${:x}.", c as u32) };
    let start = if name.starts_with(char::is_alphabetic) { "" } else { "l$$" };
    start.chars().map(String::from).chain(name.chars().map(plain)).collect()
}

/// A zone is given only where the output is semi-unification.
struct Writer<'s> {
    solver: &'s Solver<Origin>,
    text: String,
    written: FxHashMap<(Type, Option<usize>), String>,
    heads: BTreeSet<Head>,
    names: usize,
}

impl Writer<'_> {
    fn variable(&mut self, zone: Option<usize>) -> String {
        self.names += 1;
        zone.map_or_else(|| format!("'t{}", self.names), |zone| format!("'z{zone}_{}", self.names))
    }

    fn below(&mut self, low: &str, high: &str, zone: Option<usize>) -> Result<(), Diagnostic> {
        _ = match zone.map(|zone| self.variable(Some(zone - 1))) {
            None => writeln!(self.text, "{low} <: {high}"),
            // Its instance lies between the two sides.
            Some(between) => writeln!(self.text, "instance {between} -> {between} <: {} -> {high}", bracketed(low)),
        };
        check_size(self.text.len())
    }

    /// Passes through one new variable in each zone on the way.
    fn instance(&mut self, (general, from): (Type, usize), (special, to): (Type, usize)) -> Result<(), Diagnostic> {
        let (mut general, special) = (self.ty(general, Some(from)), self.ty(special, Some(to)));
        for zone in from + 1..to {
            let bridge = self.variable(Some(zone));
            _ = writeln!(self.text, "instance {general} <: {bridge}");
            general = bridge;
        }
        _ = writeln!(self.text, "instance {general} <: {special}");
        check_size(self.text.len())
    }

    fn ty(&mut self, ty: Type, zone: Option<usize>) -> String {
        if let Some(known) = self.written.get(&(ty, zone)) {
            return known.clone();
        }
        let mut text = crate::with_stack(|| self.layer(ty, zone));
        if text.len() > LONGEST_TYPE {
            let name = self.variable(zone);
            // The size is checked after the constraint that needs this.
            _ = (self.below(&name, &text, zone), self.below(&text, &name, zone));
            text = name;
        }
        self.written.insert((ty, zone), text.clone());
        text
    }

    fn layer(&mut self, ty: Type, zone: Option<usize>) -> String {
        let solver = self.solver;
        let all =
            |writer: &mut Self, types: Vec<Type>| types.into_iter().map(|ty| writer.ty(ty, zone)).collect::<Vec<_>>();
        let fields = |writer: &mut Self, fields: Vec<(&str, Type)>| {
            fields
                .into_iter()
                .map(|(name, ty)| format!("{}: {}", label_name(name), writer.ty(ty, zone)))
                .collect::<Vec<_>>()
        };
        match solver.view(ty) {
            View::Apply(Head::FUNCTION, parts) => {
                format!("{} -> {}", bracketed(&self.ty(parts[0], zone)), self.ty(parts[1], zone))
            }
            View::Apply(head, arguments) => {
                self.heads.insert(head);
                let name = quoted(solver.signature().name(head));
                if arguments.is_empty() {
                    name.into_owned()
                } else {
                    format!("{name}({})", all(self, arguments).join(", "))
                }
            }
            View::Tuple(items) => format!("({})", all(self, items).join(", ")),
            View::Record(labelled) => format!("{{{}}}", fields(self, labelled).join(", ")),
            View::Variant(labelled) => format!("[{}]", fields(self, labelled).join(" | ")),
            View::Union(members) => format!("(({}))", all(self, members).join(") | (")),
            View::Intersection(members) => format!("(({}))", all(self, members).join(") & (")),
            _ => self.variable(zone),
        }
    }
}

fn bracketed(ty: &str) -> String {
    if ty.contains("->") { format!("({ty})") } else { ty.to_owned() }
}

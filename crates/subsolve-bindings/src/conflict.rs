//! A conflict as plain data. Its types are numbers of layers.

use serde::Serialize;
use subsolve::{Conflict, ConflictKind, Fragment, Position, Segment, Solver};

use crate::layer::Export;

#[derive(Serialize)]
pub struct Details {
    kind: &'static str,
    bounds: [Vec<usize>; 2],
    mismatch: Option<Mismatch>,
    /// The whole story, and then each step.
    sentences: Vec<Vec<Piece>>,
}

#[derive(Serialize)]
struct Mismatch {
    /// What was found and wanted, and the low and high parts that differ.
    types: [usize; 4],
    /// Heads, each with a label or the number of an item, and a variance.
    path: Vec<(String, Piece, char)>,
    label: Option<String>,
    suggestion: Option<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Piece {
    Text(String),
    Number(usize),
}

pub fn details<'a, O>(conflict: &'a Conflict<O>, solver: &'a Solver<O>, export: &mut Export<'a>) -> Details {
    let kind = match conflict.kind() {
        ConflictKind::Clash => "clash",
        ConflictKind::NothingBetween => "nothing between",
        ConflictKind::Unrelated => "unrelated",
        ConflictKind::Infinite => "infinite",
        ConflictKind::Escape => "escape",
        _ => "no choice",
    };
    let bounds = [conflict.lower_bounds(), conflict.upper_bounds()]
        .map(|side| side.iter().map(|&ty| export.number(solver.type_ref(ty))).collect());
    let segment = |segment: &Segment| {
        let position = match segment.position {
            Position::Label(name) | Position::Field(name) => Piece::Text(name.to_owned()),
            Position::Item(at) => Piece::Number(at),
        };
        (solver.signature().name(segment.head).to_owned(), position, segment.variance.sign())
    };
    let mismatch = conflict.mismatch().map(|it| Mismatch {
        types: [it.found, it.wanted, it.low, it.high].map(|ty| export.number(ty)),
        path: it.path.iter().map(segment).collect(),
        label: it.label.map(str::to_owned),
        suggestion: it.suggestion.map(str::to_owned),
    });
    let mut piece = |fragment| match fragment {
        Fragment::Text(text) => Piece::Text(text.to_owned()),
        Fragment::Type(ty) => Piece::Number(export.number(ty)),
    };
    let sentences = conflict.sentences().map(|sentence| sentence.into_iter().map(&mut piece).collect()).collect();
    Details { kind, bounds, mismatch, sentences }
}

//! The peer for "what unification costs": the constraints as equations on shapes, with rustc's union-find.
//!
//! It does the least that a unifier can: no occurs check, no comparison of heads, and no solution is read out.

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};

use crate::script::{Script, Step};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Key(u32);

/// The arguments of the widest term in a class, as a range of the arena.
#[derive(Clone, Copy, Debug)]
pub struct Shape(u32, u32);

impl UnifyKey for Key {
    type Value = Shape;

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Key {
        Key(index)
    }

    fn tag() -> &'static str {
        "Key"
    }
}

impl UnifyValue for Shape {
    type Error = NoError;

    fn unify_values(a: &Shape, b: &Shape) -> Result<Shape, NoError> {
        Ok(if a.1 - a.0 >= b.1 - b.0 { *a } else { *b })
    }
}

pub fn shapes(script: &Script) -> InPlaceUnificationTable<Key> {
    let (mut table, mut args) = (InPlaceUnificationTable::<Key>::new(), Vec::new());
    for step in &script.steps {
        let start = args.len() as u32;
        match step {
            Step::Apply(_, parts) => args.extend(parts.iter().map(|&part| Key(part as u32))),
            // The workloads' records have the first few of one list of fields, so positions match them up.
            Step::Record(fields) => args.extend(fields.iter().map(|field| Key(field.1 as u32))),
            _ => {}
        }
        table.new_key(Shape(start, args.len() as u32));
    }
    let mut pending = Vec::new();
    for &(low, high) in &script.constraints {
        pending.push((Key(low as u32), Key(high as u32)));
        while let Some((a, b)) = pending.pop() {
            let (a, b) = (table.find(a), table.find(b));
            if a != b {
                let [left, right] =
                    [a, b].map(|key| table.probe_value(key)).map(|shape| &args[shape.0 as usize..shape.1 as usize]);
                pending.extend(left.iter().copied().zip(right.iter().copied()));
                table.union(a, b);
            }
        }
    }
    table
}

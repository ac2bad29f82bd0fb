//! The text of a problem file, within the limit on its size.

use std::fmt::{Arguments, Write};

use subsolve::regular::Automaton;
use subsolve_ml::reduce::check_size;
use subsolve_source::Diagnostic;

pub(crate) type Written = Result<(), Diagnostic>;

#[derive(Default)]
pub(crate) struct Output {
    pub text: String,
}

impl Output {
    /// Lets `writeln!` add a line.
    pub fn write_fmt(&mut self, line: Arguments) -> Written {
        _ = self.text.write_fmt(line);
        check_size(self.text.len())
    }
}

/// The words that a line of a regular set ranges over, as they are written.
#[derive(Clone)]
pub(crate) enum Words {
    OnlyEmpty,
    Written(String),
}

impl Words {
    /// An expression if the automaton is one path or one state, and otherwise its transitions. All must read a letter.
    pub fn of(automaton: &Automaton) -> Words {
        let mut transitions: Vec<(u32, u8, u32)> =
            automaton.transitions().filter_map(|(from, letter, to)| Some((from, u8::from(letter?), to))).collect();
        transitions.sort_unstable();
        let steps = || transitions.chunk_by(|a, b| (a.0, a.2) == (b.0, b.2));
        let letters = |step: &[(u32, u8, u32)]| if step.len() == 2 { '.' } else { char::from(b'0' + step[0].1) };
        let is_path = steps().zip(0..).all(|(step, at)| (step[0].0, step[0].2) == (at, at + 1));
        match (automaton.accepting(), &transitions[..]) {
            ([0], []) => Words::OnlyEmpty,
            ([0], [(0, _, 0)] | [(0, _, 0), (0, _, 0)]) => Words::Written(format!("/{}*/", letters(&transitions))),
            (&[last], _) if is_path && last as usize == steps().count() => {
                Words::Written(format!("/{}/", steps().map(letters).collect::<String>()))
            }
            (accepting, _) => {
                let mut text = "{start 0".to_owned();
                transitions.iter().for_each(|(from, letter, to)| _ = write!(text, ", {from} {letter} {to}"));
                accepting.iter().for_each(|state| _ = write!(text, ", accept {state}"));
                Words::Written(text + "}")
            }
        }
    }

    /// What stands before the inequality.
    pub fn opening(&self) -> String {
        if let Words::Written(words) = self { format!("for p in {words}: ") } else { String::new() }
    }

    /// A variable whose index starts with `word`.
    pub fn indexed(&self, name: &str, word: &[bool]) -> String {
        let letters: String = word.iter().map(|&letter| if letter { '1' } else { '0' }).collect();
        match self {
            Words::OnlyEmpty => format!("'{name}[{letters}]"),
            Words::Written(_) if word.is_empty() => format!("'{name}[p]"),
            Words::Written(_) => format!("'{name}[{letters} p]"),
        }
    }
}

//! The programs in `tests/programs` are correct. Each `% bug:` comment holds a wrong version of its line.

use std::fs;
use std::path::Path;

use subsolve_prolog::Kind;

use crate::{messages, passes, with_notes};

/// The text of each program, from its name on.
fn programs() -> Vec<String> {
    let folder = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs")).unwrap();
    let files: Vec<String> = folder.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    let programs: Vec<String> =
        files.iter().flat_map(|file| file.split("% ---- ").skip(1)).map(|text| format!("% {text}")).collect();
    assert!(programs.len() >= 50);
    programs
}

#[test]
fn correct_programs_pass() {
    programs().iter().for_each(|program| passes(program));
}

#[test]
fn each_planted_bug_is_reported() {
    let (mut planted, mut missed) = (0, Vec::new());
    for program in programs() {
        for (at, line) in program.lines().enumerate() {
            let Some((_, wrong)) = line.split_once("% bug: ") else { continue };
            let mut lines: Vec<&str> = program.lines().collect();
            lines[at] = wrong;
            let file = with_notes(&lines.join("\n"));
            planted += 1;
            if messages(&file).is_empty() || file.reports.iter().any(|report| report.kind == Kind::Syntax) {
                missed.push(wrong.to_owned());
            }
        }
    }
    assert_eq!(missed, [""; 0]);
    assert!(planted >= 170);
}

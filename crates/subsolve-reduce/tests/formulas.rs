//! Formulas keep their truth through each encoding, and are read as solvers' users have them.

mod common;

use common::{is_satisfiable, is_typable, reduced, refusal, seeds};
use fastrand::Rng;
use subsolve::Budget;
use subsolve_reduce::{Options, Target, reduce};
use subsolve_source::Source;

/// `Some(true)` is "all", and `None` is a free variable. Variables are counted from 1.
struct Formula {
    prefix: Vec<(i32, Option<bool>)>,
    clauses: Vec<Vec<i32>>,
}

impl Formula {
    fn random(rng: &mut Rng, variables: i32, clauses: usize, quantified: bool) -> Formula {
        let mut prefix: Vec<_> =
            (1..=variables).map(|name| (name, (quantified && rng.f32() < 0.9).then(|| rng.bool()))).collect();
        rng.shuffle(&mut prefix);
        prefix.sort_by_key(|(_, quantifier)| quantifier.is_some());
        let clause = |rng: &mut Rng| {
            let length = if rng.f32() < 0.01 { 0 } else { *rng.choice(&[1, 2, 2, 3, 3, 3, 3, 4, 6]).unwrap() };
            (0..length).map(|_| rng.i32(1..=variables) * if rng.bool() { 1 } else { -1 }).collect()
        };
        Formula { prefix, clauses: (0..clauses).map(|_| clause(rng)).collect() }
    }

    /// Tries every value, given the literals that hold so far.
    fn is_true(&self, chosen: &[i32]) -> bool {
        let Some(&(name, quantifier)) = self.prefix.get(chosen.len()) else {
            return self.clauses.iter().all(|clause| clause.iter().any(|literal| chosen.contains(literal)));
        };
        let [yes, no] = [name, -name].map(|literal| self.is_true(&[chosen, &[literal]].concat()));
        if quantifier == Some(true) { yes && no } else { yes || no }
    }

    fn text(&self) -> String {
        let mut text = format!("p cnf {} {}\n", self.prefix.len(), self.clauses.len());
        for (name, is_all) in self.prefix.iter().filter_map(|&(name, quantifier)| Some((name, quantifier?))) {
            text += &format!("{} {name} 0\n", if is_all { 'a' } else { 'e' });
        }
        self.clauses
            .iter()
            .flat_map(|clause| clause.iter().chain(&[0]))
            .fold(text, |text, word| format!("{text}{word} "))
    }
}

fn crown(n: usize, lower_bounds: bool) -> Options {
    let mut options = Options::default();
    (options.crown, options.lower_bounds) = (Some(n), lower_bounds);
    options
}

fn discrete() -> Options {
    let mut options = Options::default();
    options.discrete = true;
    options
}

fn keeps_truth(count: u64, quantified: bool, verdict: impl Fn(&str, &mut Rng) -> bool) {
    let mut truths = [0; 2];
    for mut rng in seeds(count) {
        let (variables, clauses) = (rng.i32(1..=5), rng.usize(..if quantified { 7 } else { 16 }));
        let formula = Formula::random(&mut rng, variables, clauses, quantified);
        let truth = formula.is_true(&[]);
        assert_eq!(verdict(&formula.text(), &mut rng), truth, "{}", formula.text());
        truths[usize::from(truth)] += 1;
    }
    assert!(truths.iter().all(|&seen| 5 * seen > count), "{truths:?}");
}

fn over_some_crown(text: &str, rng: &mut Rng) -> bool {
    let n = *rng.choice(&[2, 2, 3, 3, 3, 4, 5]).unwrap();
    is_satisfiable(&reduced(text, Target::Sub, &crown(n, n > 2 && rng.bool())))
}

#[test]
fn a_cnf_keeps_its_truth_over_a_crown() {
    keeps_truth(100, false, over_some_crown);
}

#[test]
fn a_qbf_keeps_its_truth_over_a_crown() {
    keeps_truth(100, true, over_some_crown);
}

#[test]
fn a_qbf_keeps_its_truth_as_a_regular_set() {
    keeps_truth(200, true, |text, _| is_satisfiable(&reduced(text, Target::Regular, &Options::default())));
    keeps_truth(200, true, |text, _| is_satisfiable(&reduced(text, Target::Regular, &discrete())));
}

/// Hoang and Mitchell's Corollary 4.5.
#[test]
fn a_qbf_keeps_its_truth_as_a_program_with_atomic_constants() {
    keeps_truth(20, true, |text, _| {
        let program = reduced(&reduced(text, Target::Sub, &crown(3, true)), Target::Ml, &Options::default());
        assert!(!program.contains("val f_"));
        is_typable(&program)
    });
}

#[test]
fn a_clause_excludes_just_one_row_over_each_crown() {
    for (n, row) in (2..=7).flat_map(|n| (0..8).map(move |row| (n, row))) {
        let units = (0..3).map(|at| format!("{}{} 0\n", if row >> at & 1 == 1 { "" } else { "-" }, at + 1));
        let text = format!("p cnf 3 4\n1 2 3 0\n{}", units.collect::<String>());
        assert_eq!(is_satisfiable(&reduced(&text, Target::Sub, &crown(n, false))), row != 0, "{n}: {text}");
    }
}

#[test]
fn output_grows_at_most_quadratically() {
    for (target, quantified, most) in [(Target::Sub, false, 15), (Target::Sub, true, 130), (Target::Regular, true, 100)]
    {
        let [small, large] = [10, 100].map(|size| {
            let formula = Formula::random(&mut Rng::with_seed(1), size, 4 * size as usize, quantified);
            reduced(&formula.text(), target, &Options::default()).len()
        });
        assert!(large < most * small, "{target:?}: {small}, {large}");
    }
}

#[test]
fn layout_does_not_matter() {
    let read = |bytes: &[u8]| {
        let source = Source::decode("formula.cnf", bytes.to_vec());
        let reduced = reduce(&source, None, Target::Sub, &Options::default(), &Budget::default()).unwrap();
        assert!(reduced.warnings.is_empty());
        reduced.text
    };
    let clean = "p cnf 3 2\na 2 0\n1 -2 0\n2 3 0\n";
    for text in [
        "c a comment\n\n  p  cnf\t3 2\nc another\na 2 0\n1\n-2 0 2\n3 0 c a third",
        "\u{feff}p cnf 3 2\r\na 2 0\r\n1 \u{2212}2 0\r\n2\u{a0}3",
        "p cnf 3 2\ne 1 3 0\na 2 0\n1 -2 0\n+2 3 0\n%\n0\n",
        "p cnf 3 2\na 2 0\n1 -2 0\n2 3 0\n%\n0\nc the end\n\u{1a}",
    ] {
        assert_eq!(read(text.as_bytes()), read(clean.as_bytes()), "{text}");
    }
    let wide: Vec<u8> = "\u{feff}".encode_utf16().chain(clean.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(&wide), read(clean.as_bytes()));
}

#[test]
fn a_formula_without_a_header_is_read_with_a_warning() {
    for target in [Target::Sub, Target::Regular] {
        let source = Source::new("bare.cnf", "4000000000 0 -4000000000 0");
        let reduced = reduce(&source, None, target, &Options::default(), &Budget::default()).unwrap();
        assert!(matches!(&reduced.warnings[..], [only] if only.message.ends_with("no `p cnf` header")));
        assert!(!is_satisfiable(&reduced.text));
    }
}

#[test]
fn a_malformed_formula_is_refused_at_its_place() {
    for (text, place, why) in [
        ("", "1:1", "no `p cnf` header"),
        ("p cnf 99999999999999999999999 4000000000\n1 0", "1:1", "clauses is 4000000000, but the file has 1"),
        ("c one\np cnf 1 1\n1 0 -1 0", "2:1", "clauses is 1, but the file has 2"),
        ("p cnf 1 1\n1 2 0", "1:1", "variables is 1, but 2 is used"),
        ("p cnf 1 1\na 2 0\n1 0", "1:1", "variables is 1, but 2 is used"),
        ("p cnf 1 1\n1 0\n% a remark\n", "3:3", "more after the end"),
        ("p cnf 1 1\n1 0\n%\n-1 0\n", "4:1", "more after the end"),
        ("p cnf 1 1\n1 0\n%\n0\n0\n", "5:1", "more after the end"),
        ("1 0\n\u{1a}\n-1 0\n", "3:1", "more after the end"),
        ("p\0 \0c\0n\0f\0", "1:2", "UTF-16"),
        ("p cnf two 1\n", "1:1", "expected a header"),
        ("p wcnf 1 1 9\n", "1:1", "expected a header"),
        ("p cnf 1 1\np cnf 1 1", "2:1", "only one header"),
        ("p cnf 2 1\n1 x2 0", "2:3", "expected a literal"),
        ("p cnf 2 1\n1 99999999999 0", "2:3", "at most 4294967295"),
        ("p cnf 2 1\n1 0\na 2 0", "3:1", "before the clauses"),
        ("p cnf 2 1\na 1 0\ne 2 1 0", "3:5", "quantified twice"),
        ("p cnf 2 1\na -1 0", "2:3", "binds variables"),
        ("p cnf 2 1\na 1\n2 0\n", "2:1", "ends in `0`"),
    ] {
        let error = refusal("bad.cnf", text, Target::Sub, &Options::default());
        assert!(error.contains(why) && error.contains(&format!("bad.cnf:{place}")), "{error}");
    }
    assert!(refusal("a.cnf", "1 0", Target::Sub, &crown(1, false)).contains("from 2 to"));
    assert!(refusal("a.cnf", "1 0", Target::Sub, &crown(2, true)).contains("2-crown"));
    let wide: String = (1..=4000).map(|name| format!("{name} 0\n")).collect();
    assert!(refusal("a.cnf", &wide, Target::Regular, &Options::default()).contains("limit"));
}

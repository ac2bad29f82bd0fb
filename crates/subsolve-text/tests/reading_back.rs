//! What is printed reads back as what it was, whatever the names.

use subsolve::{Answer, Budget, Signature, Solver, Variance, quoted};
use subsolve_source::Source;
use subsolve_text::Document;

const PIECES: &str = "type|types|include|problem|for|in|instance|prefer|rigid|alias|low|a|Z|7|_|.|$|-|é|e\u{301}|数|²| |\t|\n|\r|\0|\
                      \u{1b}|\u{85}|\u{a0}|\u{2028}|\u{feff}|\u{fffd}|\"|“|”|'|’|\\|\\u{41}|#|(|]|{|<:|->|,";

fn name(rng: &mut fastrand::Rng) -> String {
    let pieces: Vec<&str> = PIECES.split('|').collect();
    (0..rng.choice([0, 1, 1, 1, 2, 3, 5]).unwrap()).map(|_| pieces[rng.usize(..pieces.len())]).collect()
}

#[test]
fn printed_names_and_types_read_back() {
    let rng = &mut fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let [constant, constructor, label, field, problem] = [(); 5].map(|()| name(rng));
        if constant == constructor {
            continue;
        }
        let mut builder = Signature::builder();
        let heads = (builder.constant(&constant), builder.constructor(&constructor, [(&*label, Variance::Co)]));
        let mut solver: Solver = Solver::new(&builder.build().unwrap());
        let (record, variable) = (solver.record([(&*field, heads.0.into())]), solver.fresh());
        let whole = solver.apply(heads.1, [record]);
        solver.equal(whole, variable, ());
        let Answer::Sat(solution) = solver.solve(&Budget::default()) else { panic!("an equation has a solution") };
        let printed = solution.display(variable);

        let [a, b, c, d] = [&constant, &constructor, &label, &problem].map(|name| quoted(name));
        let text = format!("type {a}, {b}(+{c})\nproblem {d}\n{printed} = 'x\n{a} <: {a}\n");
        let read = Document::parse(&Source::new("printed.sub", &text), None).and_then(|document| document.problem(0));
        let read = read.unwrap_or_else(|errors| panic!("{text:?}: {}", errors[0]));
        let signature = read.solver.signature();
        let names: Vec<&str> = signature.heads().skip(4).map(|head| signature.name(head)).collect();
        assert_eq!((&names[..], &read.name), (&[&*constant, &constructor][..], &problem), "{text:?}");
        assert!(signature.labels(heads.1).eq([(&*label, Variance::Co)]), "{text:?}");
        let Answer::Sat(again) = read.solver.solve(&Budget::default()) else { panic!("{text:?}") };
        assert_eq!(again.display(read.variables().next().unwrap().1), printed);
        assert_eq!(read.solver.constraints().len(), 3, "{text:?}");
    }
}

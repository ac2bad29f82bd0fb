//! Unions, intersections, wildcards, aliases, marked records and rankings, in problem files.

mod common;

use common::{run, solve};

const CLASSES: &str = "type cat, dog <: pet, furry\ntype int <: real\ntype text, null, list(+t), cell(=e)\n";

/// The values, or the message of the conflict. The saved answer must pass `check`.
fn answer(lines: &str) -> String {
    let (file, text) = (tempfile::NamedTempFile::new().unwrap(), format!("{CLASSES}{lines}\n"));
    std::fs::write(&file, &text).unwrap();
    let checked = run(&["check", file.path().to_str().unwrap(), "-"], solve(&["--json"], &*text).out);
    assert_eq!(checked.code, 0, "{lines}: {}{}", checked.out, checked.err);
    let out = solve(&[], text).out;
    let values: Vec<&str> = out.lines().skip(1).map(str::trim).collect();
    values[0].strip_prefix("error: ").map_or_else(|| values.join("; "), str::to_owned)
}

#[test]
fn values_are_what_a_programmer_would_write() {
    for (lines, values) in [
        ("text | null <: 't | null", "'t = text"),
        ("pet & cat <: 'a", "'a = cat"),
        ("'a <: list(cat) | list(pet) | int", "'a = list(pet)"),
        ("types unions\ncat <: 'a\ndog <: 'a", "'a = cat | dog"),
        ("types unions\ncat | null <: 'a\npet <: 'a", "'a = null | pet"),
        ("types unions\nalias maybe(t) = 't | null\nmaybe(int) <: 'a", "'a = maybe(int)"),
        ("types intersections\n'a <: pet\n'a <: furry", "'a = pet & furry"),
        ("types wildcards\ncell(int) <: 'a\ncell(real) <: 'a", "'a = cell(+real)"),
        ("(int -> int) & (text -> text) <: text -> 'r", "'r = text"),
        ("{|=x: int|} <: 'a\n'a <: {x: real, y?: text}", "'a = {|=x: int|}"),
        ("'a <: {x?: real}\n'a <: {x: int}", "'a = {x: int}"),
        ("'a <: {x: real}\n'a <: {x: real, y?: text} | null", "'a = {|x: real|}"),
        (
            "'a <: 'b\n{x: int, y: int} <: 'b\n'a <: {|x: int|}\n'a <: {x: int}",
            "'a = {|x: int|}; 'b = {x: int, y?: int}",
        ),
        ("types intersections\n'a <: real & cell(+text)", "'a = cell(text) & real"),
        ("type point <: {x: int}, (int, int)\npoint <: {x: 'x}\npoint <: ('a, real)", "'x = int; 'a = int"),
        (
            "rigid B <: A\nrigid list(int) <: C\nrigid A <: list(real)\nB <: list('e)\nlist('f) <: C",
            "'e = real; 'f = int",
        ),
        ("types unions\ncat | dog <: 'a\nprefer low 'a", "'a = cat | dog"),
    ] {
        assert_eq!(answer(lines), values, "{lines}");
    }
}

#[test]
fn a_language_ranks_ties_and_widens_literals() {
    let literals = "type one, two <: int\ntypes widen one, two\n";
    assert_eq!(answer("cat <: 'a\ndog <: 'a"), "'a = pet");
    assert_eq!(answer("types favour furry\ncat <: 'a\ndog <: 'a"), "'a = furry");
    assert_eq!(answer(&format!("{literals}one <: 'a\none <: 'b <: 'c <: one")), "'a = int; 'b = one; 'c = one");
    assert_eq!(answer(&format!("{literals}one <: 'a\nprefer low 'a")), "'a = one");
    let both = "one <: 'a\ntwo <: 'a\nnull <: 'a\none <: 'b\ntwo <: 'b\n'b <: one | two";
    assert_eq!(answer(&format!("types unions\n{literals}{both}")), "'a = int | null; 'b = one | two");
}

#[test]
fn a_conflict_says_where_in_the_types_it_lies() {
    for (lines, parts) in [
        (
            "list(cell(cat)) <: list(cell(pet))",
            &["`list(cell(cat))` is not below `list(cell(pet))`", "the `e` of the `t`", "`cell` is invariant in `e`"][..],
        ),
        ("{lenght: int} <: {length: int}", &["whose field `length` it lacks (the nearest is `lenght`)"]),
        ("[smoe: int] <: [some: int | none: {}]", &["lacks its tag `smoe` (the nearest is `some`)"]),
        ("real <: int | text", &["no member fits (the nearest is `int`)"]),
        (
            "list(list(cat)) <: null | list(int) | list(list(dog))",
            &["no member fits: for `list(list(dog))`, `cat` is not below `dog`; for `list(int)`"],
        ),
        ("{x?: int} <: {x: int}", &["whose field `x` it may lack"]),
        ("{|x: int, y: int|} <: {|x: int|}", &["is exact and has no field `y`"]),
    ] {
        assert!(parts.iter().all(|part| answer(lines).contains(part)), "{}", answer(lines));
    }
    let saved = &solve(&["--json"], format!("{CLASSES}list(cell(cat)) <: list(cell(pet))")).json()[0];
    let path = r#"[{"head":"list","label":"t","variance":"+"},{"head":"cell","label":"e","variance":"="}]"#;
    assert_eq!(saved["explanation"]["mismatch"]["path"].to_string(), path);
}

#[test]
fn each_refusal_has_its_place_and_cause() {
    for (lines, place, cause) in [
        ("list(+int) <: 'a", "4:6", "a wildcard needs an invariant label"),
        ("_ <: 'a", "4:1", "a wildcard stands only"),
        ("type box <: cell(_)", "4:13", "a wildcard cannot be a whole argument"),
        ("type box <: int | text", "4:6", "cannot be a declared supertype"),
        ("type box <: {|x: int|}", "4:6", "cannot be a declared supertype"),
        ("alias a = a | int", "4:7", "reaches itself outside any constructor"),
        ("alias a = list(a)\na <: 'x", "4:7", "needs `types recursive`"),
        ("types recursive\nalias a(t) = list(a(list('t)))", "5:7", "ever larger arguments"),
        ("rigid A <: B\nrigid B <: A | int", "4:1", "lead back to it"),
        ("rigid real <: A <: int", "4:1", "no type lies between `real` and `int`"),
        ("rigid A <: list('a)", "4:17", "cannot hold a variable"),
        ("[a: int | text] <: 'a", "4:15", "a union in a variant needs parentheses"),
    ] {
        let done = solve(&[], format!("{CLASSES}{lines}"));
        assert!(
            done.code == 2 && done.err.contains(&format!(":{place}\n")) && done.err.contains(cause),
            "{lines}: {}",
            done.err
        );
    }
}

#[test]
fn aliases_that_double_a_type_are_refused_unless_its_halves_are_equal() {
    let chain = |body: &str| {
        let link = |at: usize| format!("alias a{}(t) = {}\n", at + 1, body.replace('_', &format!("a{at}")));
        format!("{CLASSES}alias a0(t) = list('t)\n{}", (0..40).map(link).collect::<String>())
    };
    for lines in ["a40(int) <: 'x", "type box <: a40(int)"] {
        let done = solve(&[], chain("_(_('t))") + lines);
        assert!(done.code == 2 && done.err.contains("unfolds to a type that is too large"), "{}", done.err);
    }
    assert_eq!(solve(&[], chain("(_('t), _('t))") + "a40(int) <: a40(real)").code, 0);
}

#[test]
fn one_of_several_intersections_below_a_variable_is_its_value() {
    let lines = "types intersections\ntypes wildcards\ntype ordered(=t)\nrigid T <: pet & ordered(-T)\n\
                 list(text) & T <: 't\nlist(text) & T <: 't\n't <: ordered(-'t)\n't <: list(text)";
    assert_eq!(answer(lines), "'t = list(text) & T");
}

#[test]
fn a_variable_that_nothing_flows_into_does_not_raise_those_above_it() {
    assert_eq!(answer("type name <: list(text)\nname <: 't <: list('e)\n'x <: 't"), "'t = name; 'e = text; 'x = name");
    let lines = "types intersections\ntype nil <: _\nnil <: 't <: pet & cell('t)\n'x <: 't";
    assert_eq!(answer(lines), "'t = nil; 'x = nil");
}

#[test]
fn a_type_that_must_hold_itself_is_refuted_among_rich_values() {
    for lines in [
        "types unions\nlist('a) <: 'a",
        "types unions\ntypes intersections\n'a <: list('b)\n'b <: list('a)",
        "types intersections\ntype box(+t) <: {x: 't}\n'a <: {y: 'a}",
        "types wildcards\ntype any\ntype _ <: any\n'a = list('a)",
        "types intersections\n'a <: {|x: 'a|}",
        "types intersections\n'a <: {x: 'a, =y?: int}",
        "types unions\ntype box(+t) <: (int, 't)\n'a <: ('a, int)",
        "types wildcards\ntype bag <: cell(list(int))\n'a <: cell(+'a)",
        "types unions\n'a <: null\n'a <: int\ntext <: 'b\n'a <: 'b",
    ] {
        assert_eq!(solve(&[], format!("{CLASSES}{lines}\n")).code, 1, "{lines}");
    }
}

#[test]
fn records_above_a_variable_that_no_record_is_below_are_refuted() {
    for (first, second) in [
        ("{x?: text}", "{x: int}"),
        ("{|x: int|}", "{y: int}"),
        ("{=x?: int}", "{x: int}"),
        ("{=x: int}", "{|=x: real|}"),
        ("{=x: int}", "{=x: real}"),
        ("{=x: real}", "{x: int}"),
        ("{=x?: int}", "{=x?: real}"),
        ("{=x?: int}", "{||}"),
    ] {
        assert_eq!(solve(&[], format!("{CLASSES}'a <: {first}\n'a <: {second}\n")).code, 1, "{first}");
    }
}

#[test]
fn a_union_has_a_member_for_each_type_that_is_still_open() {
    for lines in ["'c <: dog\nreal <: 'a\n'c <: 'a", "dog <: 'a\n{x: 'a} <: 'a", "'c | 'c <: 'a\n'c <: dog"] {
        assert!(answer(&format!("types unions\n{lines}")).contains("'a = "), "{lines}");
    }
}

#[test]
fn a_spare_member_lets_a_finite_function_take_itself() {
    for values in ["unions", "intersections"] {
        for line in ["'f <: 'f -> 'r", "'f -> int <: 'f"] {
            assert!(answer(&format!("types {values}\n{line}")).contains("'f = "), "{values}: {line}");
        }
    }
}

#[test]
fn ten_thousand_literals_fit_in_one_union() {
    let names: Vec<String> = (0..10_000).map(|at| format!("k{at}")).collect();
    let flows: String = names.iter().map(|name| format!("{name} <: 'a\n")).collect();
    let file = format!("types unions\ntype {} <: text\n{flows}'a <: 'b <: {}", names.join(", "), names.join(" | "));
    assert!(solve(&["--timeout", "20"], file).out.contains(&format!("'a = {}\n  'b = 'a", names.join(" | "))));
}

#[test]
fn an_instance_combines_with_preferences_and_all_conflicts() {
    assert_eq!(answer("instance 'a -> 'a <: int -> 'r\nprefer high 'r").split("; ").last(), Some("'r = real"));
    let lines = "instance 'a -> 'a <: int -> text\ncat <: 'x <: dog";
    let saved = &solve(&["--json", "--conflicts"], format!("{CLASSES}{lines}")).json()[0];
    assert_eq!(
        (saved["core"].to_string(), saved["more_conflicts"][0]["core"].to_string()),
        ("[4]".into(), "[5]".into())
    );
}

#[test]
fn a_supertype_may_hold_a_type_that_no_variable_can_be() {
    for (supertype, first, second) in [
        ("list(cat | dog)", "list(pet)", "list(furry)"),
        ("{x: cat | dog}", "{x: pet}", "{x: furry}"),
        ("cell(cat | dog)", "cell(_)", "cell(-cat)"),
        ("list(cell(+cat))", "list(cell(+pet))", "list(cell(+furry))"),
        ("(pet & furry) -> int", "cat -> int", "dog -> int"),
    ] {
        let lines = format!("type zoo <: {supertype}\nzoo <: 'a\n'a <: {first}\n'a <: {second}");
        assert_eq!(answer(&lines), "'a = zoo", "{supertype}");
    }
}

#[test]
fn unrelated_rich_declarations_change_no_refutation() {
    let declarations = [
        "alias options = {x?: int}",
        "type zoo <: list(cat | dog)",
        "type zoo <: list(cell(+cat))",
        "alias ints = list(int)\ntype zoo <: list(ints)",
        "type point <: {=x: int}",
        "rigid T <: {x?: int}",
        "types wildcards",
    ];
    for declared in declarations {
        for lines in ["'f <: 'f -> 'r", "'f -> int <: 'f", "'a <: ('a, int)", "'a <: list('a)"] {
            assert_eq!(solve(&[], format!("{CLASSES}{declared}\n{lines}\n")).code, 1, "{declared}: {lines}");
        }
    }
}

#[test]
fn a_rigid_variable_that_does_not_fit_changes_no_refutation() {
    for lines in [
        "types unions\nrigid T <: pet\n'a <: int\n'a <: text",
        "types unions\nrigid T <: pet\n'a <: T\n'a <: int",
        "types intersections\nrigid cat <: T\nint | text <: 'a",
        "types unions\nrigid T <: list(int)\n'a <: list('a)",
        "rigid T <: cat | dog\n'a <: ('a, int)",
    ] {
        assert_eq!(solve(&[], format!("{CLASSES}{lines}\n")).code, 1, "{lines}");
    }
    assert_eq!(answer("types unions\nrigid T <: int & text\n'a <: int\n'a <: text"), "'a = T");
    assert_eq!(answer("types unions\nrigid T <: list(T)\n'a <: list('a)"), "'a = list(T)");
}

#[test]
fn a_variable_without_a_head_is_decided_again_once_a_limit_is_raised() {
    let lines = "types wildcards\n'a & int <: 'b\n'b <: 'c\n'a <: 'b & 'b\n'a <: ('c, 'c)\n";
    let out = solve(&[], format!("{CLASSES}{lines}")).out;
    assert!(!out.contains("the checker refused"), "{out}");
}

#[test]
fn a_supertype_by_label_is_one_of_the_views() {
    for declared in ["type none <: _", "type none <: list"] {
        let lines = format!("{declared}\ntype none <: list(text)\nnone <: 'a <: list(int)");
        assert_eq!(answer(&lines), "'a = none", "{declared}");
    }
}

#[test]
fn declarations_that_subtyping_could_not_honour_are_refused() {
    for (lines, cause) in [
        ("type list <: list(int)", "the order has a cycle"),
        ("type seq(+t)\ntype list <: seq\ntype list <: seq(int)", "two different ways"),
        ("type any(+t)\ntype _ <: any\nrigid list(int) <: T", "no type lies between"),
    ] {
        let done = solve(&[], format!("{CLASSES}{lines}\nint <: real\n"));
        assert!(done.code == 2 && done.err.contains(cause), "{lines}: {}", done.err);
    }
    assert_eq!(answer("type list <: list('t)\nlist(int) <: 'a"), "'a = list(int)");
}

#[test]
fn a_union_takes_in_what_flows_from_a_later_decision() {
    let classes = "types unions\ntype cats <: list(cat)\ntype dogs <: list(dog)";
    assert_eq!(answer(&format!("{classes}\n'a <: list('e)\n'a <: cats\nint <: 'e")), "'a = cats; 'e = int | cat");
    let lines = "'e <: pet\n'e <: furry\n'a <: list('e)\n'a <: cats\n'b <: list('e)\n'b <: dogs";
    assert_eq!(answer(&format!("{classes}\n{lines}")), "'e = cat | dog; 'a = cats; 'b = dogs");
}

#[test]
fn a_record_that_may_gain_marked_fields_is_not_called_best() {
    let lines = "type pair(=d, +a)\npair('p, 'q) <: 'r\n'q <: 'p\n{x?: int, =y?: cat} <: 'q\nprefer low 'r";
    assert_eq!(solve(&["--json"], format!("{CLASSES}{lines}\n")).json()[0]["optimality"], "unproven");
}

#[test]
fn all_best_solutions_may_have_fields_that_only_supertypes_name() {
    let classes = "type a <: {x: int, y: int}\ntype b <: {z: int, x: int}";
    let done = solve(&["--all"], format!("{CLASSES}{classes}\na <: 'v\nb <: 'v\n"));
    assert!(done.code == 0 && done.out.contains("'v = {x: int}"), "{}{}", done.out, done.err);
    let done =
        solve(&["--all"], "type k0, k1, k2(=d), k3(+b)\ntype k0, k1 <: k3\nrigid T <: {y: T}\n'u <: 'v\nprefer low 'v");
    assert!(done.code == 0 && done.out.contains("one of these"), "{}{}", done.out, done.err);
}

#[test]
fn a_general_type_may_hold_what_no_variable_can_be() {
    for (lines, code) in [
        ("instance int & text <: text & int", 0),
        ("instance 'a & text <: int\ninstance 'a <: real", 0),
        ("instance list('a | cat) -> 'a <: list(dog) -> dog\ninstance 'a <: int", 0),
        ("alias both(t) = 't & text\ninstance both('a) <: both(int)", 0),
        ("instance cell(+'a) <: cell(+int)\ninstance 'a <: text", 0),
        ("instance ('a -> int) | ('a, int) <: (cat -> int) | (int, int)", 1),
        ("instance cat | text <: pet", 1),
    ] {
        let done = solve(&[], format!("{CLASSES}{lines}\n"));
        assert_eq!(done.code, code, "{lines}: {}", done.out);
        assert!(code == 0 || done.out.contains("an instance of `"), "{}", done.out);
        answer(&format!("{lines}\n'z <: int"));
    }
}

#[test]
fn rich_values_are_found_where_the_first_guesses_fail() {
    for lines in [
        "types unions\nint <: 'a\ntext <: 'a\n'a <: 'b\n'b & 'b <: 'b",
        "types intersections\n'a <: int\n'a <: text\n'b <: 'a | 'a",
        "types intersections\n'a <: 'b | 'c\n'a <: 'b\n'a <: int\n'b <: text",
        "types unions\ntype pair(+l, =r) <: any\n'a <: 'b\nint <: 'a\npair('a, 'c) <: 'a\n'b <: 'c",
        "types unions\n{y: 'a} <: 'a\n'a <: 'b\n'b <: 'a\nint <: 'a",
        "types unions\ntypes wildcards\ncell('a) <: 'b\ncell(cell('b)) <: 'b",
        "types intersections\ntype sub <: cell, pet\ntype bot <: _\nsub <: 'a\npet & cell('a) <: 'a",
        "'a <: 'b\n'b <: 'a\n'b <: {next?: 'b}",
    ] {
        let done = solve(&[], format!("{CLASSES}{lines}\n"));
        assert_eq!(done.code, 0, "{lines}: {}{}", done.out, done.err);
    }
}

#[test]
fn a_class_is_not_called_extreme_where_a_subclass_narrows_its_view() {
    for (lines, is_extreme) in [
        ("type a, b <: both <: list(pet)\na <: 'v\nb <: 'v\nprefer low 'v", true),
        ("type a, b <: both <: list(pet)\ntype a, b <: list(cat)\na <: 'v\nb <: 'v\nprefer low 'v", false),
        ("type a, b <: both <: {x: int}\ntype a, b <: {y: int}\na <: 'v\nb <: 'v\nprefer low 'v", false),
        ("type a <: bag(pet)\ntype bag(+t) <: list\n'v <: bag(pet)\n'v <: list(cat)\nprefer high 'v", true),
        ("type a <: bag(pet), list(cat)\ntype bag(+t) <: list\n'v <: bag(pet)\n'v <: list(cat)\nprefer high 'v", false),
    ] {
        let answer = &solve(&["--json"], format!("{CLASSES}{lines}\n")).json()[0];
        assert_eq!(answer["optimality"] == "extreme", is_extreme, "{lines}: {answer}");
    }
}

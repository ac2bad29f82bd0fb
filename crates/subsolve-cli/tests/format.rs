//! Problem files: what is read, what is refused, and input of extreme size.

mod common;

use common::{run, solve, write};

fn refused(text: &str, place: &str, cause: &str) {
    let run = solve(&[], text);
    assert!(run.code == 2 && run.out.is_empty(), "{text}: {}", run.out);
    assert!(run.err.contains(&format!("<stdin>:{place}\n")) && run.err.contains(cause), "{text}: {}", run.err);
}

#[test]
fn each_refusal_has_its_place_and_cause() {
    refused("type integer\n'a <: intger", "2:7", "did you mean `integer`?");
    refused("type java.util.List\n'a <: List", "2:7", "did you mean `java.util.List`?");
    refused("type list(+elem)\n'a <: list('a, 'b)", "2:7", "takes 1 argument, but is given 2");
    refused("type list(+elem)\nlist <: 'a", "2:1", "takes 1 argument, but is given 0");
    refused("type a <: b\ntype b <: c\ntype c <: a", "3:11", "cycle: a <: b <: c <: a");
    refused("type a(+x) <: b(-x)", "1:15", "the label `x` has two variances");
    refused("type a(+x) <: b <: c(+x)", "1:20", "would not be transitive");
    refused("type a(+x)\ntype a(+y)", "2:6", "already has other labels");
    refused("type a(+x, -x)", "1:6", "the label `x` twice");
    refused("type list(elem)", "1:6", "a label needs its variance");
    refused("{a: 'x, a: 'y} <: 'z", "1:9", "given twice");
    refused("'a <: ('b,\n'c <: 'd", "2:4", "while this is open");
    refused("'a", "1:3", "expected `<:`, `:>` or `=`");
    refused("'a <: \"open", "1:7", "a quote that is never closed");
    refused("types endless", "1:7", "`finite`, `recursive`, `unions`");
    refused("problem two words", "1:13", "double quotes");
    refused("type c\nc <: 'x[1]\n'y <: c", "3:1", "regular or ordinary, not both");
    refused("type c\nfor p in /(1/: c <: 'x[p]", "2:10", "no regular expression");
    refused("type c\nfor p in /1/: c <: 'x[0]", "2:24", "`p`");
    refused("type a, b\nrigid a <: T <: b", "2:1", "no type lies between `a` and `b`");
}

#[test]
fn unsound_or_undecidable_inheritance_is_refused() {
    let classes = "type int, char, seq(+elem), sink(-item)\n";
    refused(&format!("{classes}type a <: seq(int)\ntype b <: a, seq(char)"), "3:11", "two different ways");
    refused(&format!("{classes}type a(+x) <: sink('x)"), "2:15", "against its variance");
    refused(&format!("{classes}type a(=x) <: seq(a(a('x)))"), "2:15", "expansive");
    refused(&format!("{classes}type a <: seq('y)"), "2:11", "no label `y`");
    refused(&format!("{classes}type a <: seq(int, int)"), "2:11", "takes 1 argument");
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let clean = "# nombres\ntype entier <: réel <: 数\n\nproblem a-1\nentier -> réel <: 'é <: entier -> 'b\n数 :> 'b\n";
    let wanted = solve(&["--json"], clean).out;
    assert!(wanted.contains("\"sat\""));
    let wide =
        |bom: &[u8], bytes: fn(u16) -> [u8; 2]| [bom.to_vec(), clean.encode_utf16().flat_map(bytes).collect()].concat();
    let mut variants = vec![wide(&[0xff, 0xfe], u16::to_le_bytes), wide(&[0xfe, 0xff], u16::to_be_bytes)];
    let swaps = [("\n", "\r\n"), ("\n", "\r"), (" ", "\t"), (" ", "\u{a0}"), ("<:", "<="), ("<:", "≤"), ("<:", "⩽")];
    let swaps =
        swaps.into_iter().chain([(":>", ">="), (":>", "≥"), ("->", "→"), ("'", "‘"), ("'", "’"), ("a-1", "“a-1”")]);
    variants.extend(swaps.map(|(old, new)| clean.replace(old, new).into_bytes()));
    variants.extend([format!("\u{feff}{clean}"), clean.trim_end().to_owned()].map(String::into_bytes));
    for variant in variants {
        assert_eq!(solve(&["--json"], &variant).out, wanted, "{}", String::from_utf8_lossy(&variant));
    }
}

#[test]
fn a_name_ends_in_the_right_place_at_every_length() {
    for tail in ["", "é", "e\u{301}x", "$1_.数"] {
        let names: Vec<String> = (1..40).map(|length| format!("{}{tail}", "n".repeat(length))).collect();
        let uses: String = names.iter().map(|name| format!("problem p\n{name}≤'x<:{name}#{name}\n")).collect();
        let wanted: Vec<String> = names.iter().map(|name| format!("'x = {}", subsolve::quoted(name))).collect();
        let out = solve(&[], format!("{uses}type {}", names.join(","))).out;
        assert_eq!(out.lines().filter_map(|line| line.strip_prefix("  ")).collect::<Vec<_>>(), wanted);
    }
    refused("type a\n\"a\"\" <: a", "2:4", "a quote that is never closed");
    refused("type a\n' <: a", "2:1", "found `'`");
}

#[test]
fn words_are_reserved_only_at_the_start_and_declarations_hold_everywhere() {
    let text = "'a <: {type: problem, # a comment (\n  for: []}\nprefer <: 'b\nrigid <: 'c\ntypeface <: 'd\ntype problem, prefer, rigid, typeface";
    assert_eq!(solve(&[], text).code, 0);
    assert_eq!(solve(&[], "type bot <: _ <: top\nbot <: {} <: top\nbot <: late <: top\ntype late").code, 0);
    assert_eq!(solve(&[], "# nothing\n").out, "");
}

#[test]
fn includes_are_relative_read_once_and_never_circular() {
    let folder = tempfile::tempdir().unwrap();
    write(&folder, "lib/base.sub", "type a <: b\nb <: a");
    write(&folder, "lib/more.sub", "include \"base.sub\"\ntype b <: c");
    let main = write(&folder, "main.sub", "include \"lib/more.sub\"\ninclude \"lib/base.sub\"\na <: c");
    assert_eq!(run(&["solve", &main], "").out, "main: sat\n");
    for (text, cause) in [
        ("include \"self.sub\"", "includes itself"),
        ("include \"none\"", "cannot read"),
        ("include \"lib\"", "plain file"),
    ] {
        let refusal = run(&["solve", &write(&folder, "self.sub", text)], "");
        assert!(
            refusal.code == 2 && refusal.err.contains(cause) && refusal.err.contains("self.sub:1:9"),
            "{}",
            refusal.err
        );
    }
}

#[test]
fn binary_junk_is_refused() {
    let junk: Vec<u8> = (0..200_000u32).map(|at| (at.wrapping_mul(2_654_435_761) >> 13) as u8).collect();
    let run = solve(&[], junk);
    assert!(run.code == 2 && run.err.len() < 100_000 && !run.err.contains('\u{1b}'));
}

#[test]
fn deep_nesting_is_solved_printed_and_explained() {
    let nest = |leaf: &str| format!("{}{leaf}{}", "list(".repeat(200_000), ")".repeat(200_000));
    let declarations = "type int <: real\ntype list(+elem)\n";
    assert!(
        solve(&[], format!("{declarations}{} <: 'a <: {}", nest("int"), nest("real")))
            .out
            .ends_with(&format!("{}\n", nest("int")))
    );
    assert_eq!(solve(&[], format!("{declarations}{} <: 'a\n'a <: {}", nest("real"), nest("int"))).code, 1);
    assert_eq!(solve(&[], format!("{declarations}'a <: {}", "(".repeat(200_000))).code, 2);
}

#[test]
fn wide_records_and_long_chains_are_solved() {
    let record = |ty: &str| (0..50_000).map(|at| format!("f{at}: {ty}")).collect::<Vec<_>>().join(", ");
    let uses: String = (0..50_000).map(|at| format!("'r <: {{f{at}: real}}\n")).collect();
    let text = format!("type nat <: int <: real\n{{{}}} <: 'r\n{{{}}} <: 'r\n{uses}", record("nat"), record("int"));
    assert!(solve(&[], text).out.contains("f49999: int"));
    let chain: String = (0..100_000).map(|at| format!("type c{at} <: c{}\n", at + 1)).collect();
    assert!(solve(&[], format!("{chain}c7 <: 'a\nc50000 <: 'a <: c99999")).out.ends_with("'a = c50000\n"));
    assert!(run(&["order", "-"], chain).out.starts_with("kind: lattices"));
}

#[test]
fn names_that_end_in_numbers_stay_apart() {
    let stems = ["v", "v0", "v00", "", "0", "a", "b", "c", "d", "e", "f", "g"];
    let numbers = ["1", "20", "300", "18446744073709551617"];
    let names: Vec<String> = stems.iter().flat_map(|stem| numbers.map(|number| format!("{stem}{number}"))).collect();
    let lines = |each: fn(&String) -> String| names.iter().map(each).collect::<String>();
    let text =
        lines(|name| format!("type t{name}\nt{name} <: '{name}\n")) + &lines(|name| format!("'{name} <: t{name}\n"));
    assert_eq!(solve(&[], text).out, "main: sat\n".to_owned() + &lines(|name| format!("  '{name} = t{name}\n")));
}

#[test]
fn a_bad_byte_changes_nothing_in_a_comment_and_is_refused_in_a_name() {
    let clean = "type größe, b\ngröße ≤ 'é\n'é <: b\n".as_bytes();
    for comment in [&b"# caf\xe9"[..], b"# \xff\xfe (", b"# cut short \xe2\x89"] {
        assert_eq!(solve(&["--no-solution"], [clean, comment].concat()).out, "main: unsat\n");
    }
    for (line, column) in [
        (&b"type caf\xe9"[..], 9),
        (b"type \"caf\xe9\"", 10),
        (b"'caf\xe9 <: b", 5),
        (b"caf\xe9 <: b", 4),
        (b"{caf\xe9: b} <: 'r", 5),
        (b"problem caf\xe9", 12),
        (b"include \"caf\xe9\"", 13),
        (b"b\xa0<: b", 2),
    ] {
        let run = solve(&[], [clean, line].concat());
        assert!(run.code == 2 && run.err.contains(&format!("<stdin>:4:{column}\n")), "{}", run.err);
        assert!(run.err.contains("not valid UTF-8") && run.err.contains("save the file as UTF-8"), "{}", run.err);
    }
    assert_eq!(solve(&[], "type \"\u{fffd}\"\n\"\u{fffd}\" <: 'a").code, 0);
}

#[test]
fn utf_16_without_a_mark_is_refused_by_name_even_when_included() {
    let folder = tempfile::tempdir().unwrap();
    let main = write(&folder, "main.sub", "include \"wide.sub\"\n'a <: 'b");
    for text in ["type a\na <: 'x\n", "# first\ntype a\n"] {
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            let wide = write(&folder, "wide.sub", text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>());
            for run in [run(&["solve", &wide], ""), run(&["solve", &main], "")] {
                assert!(run.code == 2 && run.err.contains("UTF-16"), "{text}: {}", run.err);
            }
        }
    }
}

#[test]
fn an_include_says_that_it_leaves_constraints_out() {
    let folder = tempfile::tempdir().unwrap();
    let main = write(&folder, "main.sub", "include \"base.sub\"\na <: 'x");
    write(&folder, "base.sub", "type a <: b\nb <: a");
    for args in [&["solve", &main][..], &["order", &main], &["reduce", &main, "--to", "ml"]] {
        let run = run(args, "");
        assert!(run.code == 0 && run.err.contains("takes only declarations") && run.err.contains("base.sub:2:1"));
    }
    write(&folder, "base.sub", "type a <: b\nproblem its_own\nb <: a");
    assert_eq!(run(&["solve", &main], "").err, "");
}

#[test]
fn files_that_share_an_include_get_the_answers_that_they_get_alone() {
    let folder = tempfile::tempdir().unwrap();
    write(&folder, "base.sub", "types recursive\ntype a <: b, seq(b)\ntype seq(+elem)\ntype _ <: top");
    write(&folder, "open.sub", "type c <: seq(mine)");
    let texts = [
        "include \"../base.sub\"\n'x = seq('x)\na <: seq(b)",
        "types finite\ninclude \"../base.sub\"\n'x = seq('x)",
        "include \"../base.sub\"\ntype b <: mine\na <: mine <: top",
        "include \"../base.sub\"\ntype mine\na <: mine",
        "include \"../base.sub\"\na <: mine",
        "include \"../base.sub\"\ntype b <: a",
        "include \"../base.sub\"\ntype b(+x)",
        "include \"../base.sub\"\ninclude \"../open.sub\"\ntype mine\nc <: seq('x)",
    ];
    let files: Vec<String> =
        texts.iter().zip(0..).map(|(text, at)| write(&folder, &format!("{at}/p.sub"), text)).collect();
    let files: Vec<&str> = files.iter().map(String::as_str).collect();
    let alone: Vec<_> = files.iter().map(|file| run(&["solve", "--json", file], "")).collect();
    assert_eq!(alone.iter().map(|run| run.code).collect::<Vec<_>>(), [0, 1, 0, 1, 2, 2, 2, 0]);
    let together = run(&[&["solve", "--json"], &files[..]].concat(), "");
    assert_eq!((together.out, together.err), alone.into_iter().map(|run| (run.out, run.err)).collect());
}

#[test]
fn long_runs_of_comments_and_quotes_are_read() {
    let comments = "# (é\n".repeat(200_000);
    assert_eq!(solve(&[], format!("type a\n(a, {comments} a) <: 'x")).code, 0);
    refused("type \"a\"\\u{d800}\"\"", "1:6", "no character");
}

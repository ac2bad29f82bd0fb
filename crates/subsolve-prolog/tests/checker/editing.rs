//! What an editor needs: text that is not saved, references, and fixes.

use subsolve_prolog::{Options, Project};
use subsolve_source::Source;

use crate::{checked, passes};

#[test]
fn unsaved_text_stands_for_its_file() {
    let folder = tempfile::tempdir().unwrap();
    let [main, part] = ["main.pl", "part.pl"].map(|name| folder.path().join(name));
    std::fs::write(folder.path().join("subsolve.toml"), "").unwrap();
    std::fs::write(&part, ":- module(part, [size/1]).\nsize(small).").unwrap();
    let sources = [
        Source::new(main.to_string_lossy(), ":- use_module(part).\np(M) :- size(N), succ(N, M)."),
        Source::new(part.to_string_lossy(), ":- module(part, [size/1]).\nsize(1)."),
    ];
    let (project, mut options) = (Project::of(&main).unwrap(), Options::default());
    assert!(project.check(&sources[..1], &options)[0].is_faulty());
    options.references = true;
    let file = &project.check(&sources, &options)[0];
    assert!(!file.is_faulty());
    let names: Vec<&str> = file.references.iter().map(|it| &file.source.text()[it.span.range()]).collect();
    assert_eq!(names, ["p", "size", "succ"]);
    let (size, succ) = (&file.references[1], &file.references[2]);
    let (source, span) = size.definition.as_ref().unwrap();
    assert_eq!((size.ty.as_deref(), &source.text()[span.range()]), (Some("size(integer)"), "size(1)"));
    assert_eq!((succ.indicator.as_str(), succ.library), ("succ/2", Some("system")));
}

#[test]
fn a_fix_mends_its_report() {
    for text in ["p(L) :- lenght(L, _).", "p(L) :- must_be(L, list)."] {
        let mut edits = checked(text).reports[0].fix.clone().expect(text).edits;
        edits.sort_by_key(|edit| edit.span);
        let mut mended = text.to_owned();
        edits.iter().rev().for_each(|edit| mended.replace_range(edit.span.range(), &edit.text));
        passes(&mended);
    }
}

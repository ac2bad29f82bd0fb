//! Runs every `console` block of the README and the manual, and compares what it prints.
#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::process::Command;

fn pages(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let nested = entries.flat_map(|path| if path.is_dir() { pages(&path) } else { vec![path] });
    nested.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn all_pages() -> Vec<(PathBuf, String)> {
    let paths =
        pages(&root().join("docs")).into_iter().chain(["README.md", "ARCHITECTURE.md"].map(|name| root().join(name)));
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

#[test]
fn every_example_prints_what_the_manual_shows() {
    let binaries = Path::new(env!("CARGO_BIN_EXE_subsolve")).parent().unwrap();
    let search_path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let trimmed = |text: &str| text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>().join("\n");
    let mut ran = 0;
    for (page, text) in all_pages() {
        let blocks = text.split("\n```console").skip(1).map(|rest| rest.split("\n```").next().unwrap());
        for example in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let (command, wanted) = example.split_once('\n').unwrap_or((example, ""));
            let mut shell = Command::new("sh");
            shell.args(["-c", &format!("exec 2>&1; {command}")]).current_dir(root()).env("PATH", &search_path);
            let printed = String::from_utf8(shell.output().unwrap().stdout).unwrap();
            assert_eq!(trimmed(&printed), trimmed(wanted), "{}: $ {command}", page.display());
            ran += 1;
        }
    }
    assert!(ran > 10, "only {ran} examples were found");
}

#[test]
fn every_link_leads_to_a_file() {
    for (page, text) in all_pages() {
        let prose: String = text.split('`').step_by(2).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next());
        for target in targets.filter(|target| !target.is_empty() && !target.contains("://")) {
            assert!(page.parent().unwrap().join(target).exists(), "{}: {target}", page.display());
        }
    }
}

//! No top-level module of any crate is in an import cycle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::sources;
use crate::support::Scratch;

/// Each module, with those that it names.
type Imports = BTreeMap<String, BTreeSet<String>>;

/// Words, and single marks.
fn tokens(code: &str) -> Vec<&str> {
    let is_mark = |c: char| !c.is_alphanumeric() && c != '_';
    let pieces = code.split_inclusive(is_mark).flat_map(|piece| {
        let (word, mark) = piece.split_at(piece.trim_end_matches(is_mark).len());
        [word, mark.trim()]
    });
    pieces.filter(|token| !token.is_empty()).collect()
}

/// The first name of each path, where the tokens start with `a::b` or with `{a::{b, c}, d}`.
fn heads<'a>(tokens: &[&'a str]) -> Vec<&'a str> {
    let (mut heads, mut depth) = (Vec::new(), 0);
    for pair in tokens.windows(2) {
        depth += i32::from(pair[0] == "{") - i32::from(pair[0] == "}");
        match (depth, pair[0]) {
            (0, "}") => break,
            (0, name) => return vec![name],
            (1, "{" | ",") => heads.push(pair[1]),
            _ => {}
        }
    }
    heads
}

/// What a file takes from the root of its crate, which is `depth` modules above it.
fn names_from_root<'a>(tokens: &[&'a str], depth: usize) -> Vec<&'a str> {
    let ways = [vec!["crate", ":", ":"], ["super", ":", ":"].repeat(depth)];
    let paths = (0..tokens.len()).flat_map(|start| {
        ways.iter()
            .filter_map(move |way| tokens[start..].strip_prefix(&way[..]))
    });
    paths.flat_map(heads).collect()
}

fn imports(src: &Path) -> Imports {
    let files = sources::code(src);
    let mut modules = Vec::new();
    for (path, code) in &files {
        let inner = path.strip_prefix(src).unwrap().with_extension("");
        let parts: Vec<_> = inner.iter().filter(|part| *part != "mod").collect();
        modules.push((
            parts[0].to_str().unwrap().to_owned(),
            parts.len(),
            tokens(code),
        ));
    }
    let root = modules.iter().position(|(name, ..)| name == "lib").unwrap();
    let (.., root) = modules.swap_remove(root);

    // A name leads to the module that has it, or from which the root re-exports it.
    let leads_to = |name: &str, module: &str, code: &[&str]| {
        let is_defined = || {
            code.windows(3)
                .any(|words| words[0] == "pub" && words[2] == name)
        };
        let is_exported = |statement: &[&str]| {
            let path = statement.iter().skip_while(|word| **word != "use").skip(1);
            let mut path = path.skip_while(|word| ["crate", "self", ":"].contains(word));
            path.next() == Some(&module)
                && path.any(|word| *word == name || name == "*" || (*word == "*" && is_defined()))
        };
        name == module || root.split(|word| *word == ";").any(is_exported)
    };
    let mut imports = Imports::new();
    for (module, depth, code) in &modules {
        for name in names_from_root(code, *depth) {
            let owners = modules
                .iter()
                .filter(|(other, _, code)| other != module && leads_to(name, other, code));
            imports
                .entry(module.clone())
                .or_default()
                .extend(owners.map(|(other, ..)| other.clone()));
        }
    }
    imports
}

/// Each import from which a chain of others leads back.
fn circular(imports: &Imports) -> Vec<String> {
    let reaches = |from: &String, to: &String| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![from]);
        while let Some(module) = pending.pop() {
            pending.extend(
                imports
                    .get(module)
                    .into_iter()
                    .flatten()
                    .filter(|next| seen.insert(*next)),
            );
        }
        seen.contains(to)
    };
    let pairs = imports
        .iter()
        .flat_map(|(from, all)| all.iter().map(move |to| (from, to)));
    pairs
        .filter(|(from, to)| reaches(to, from))
        .map(|(from, to)| format!("{from} -> {to}"))
        .collect()
}

#[test]
fn no_top_level_module_is_in_a_cycle() {
    let Some(workspace) = sources::workspace() else {
        return;
    };
    let crates = sources::crates(&workspace);
    assert!(crates.len() >= 10, "{crates:?}");
    let mut report = String::new();
    for src in crates {
        for import in circular(&imports(&src)) {
            report += &format!("{}: {import}\n", src.display());
        }
    }
    assert!(
        report.is_empty(),
        "these imports go round in a circle:\n{report}"
    );
}

#[test]
fn a_cycle_is_found_however_it_is_spelt() {
    let scratch = Scratch::new();
    for (file, code) in [
        ("lib.rs", "pub use b::{One, Two}; pub use d::*;"),
        ("a.rs", "use crate::{e::{c, d}, Two};"),
        ("b/mod.rs", "mod inner;"),
        (
            "b/inner.rs",
            "use super::a; fn f() { super::super::c::g() }",
        ),
        ("c.rs", "use crate::Three;"),
        ("d.rs", "pub struct Three(super::a::Four);"),
        ("e.rs", "// See crate::a.\nmod tests {\nuse crate::a;\n}"),
    ] {
        scratch.write(file, code);
    }
    let found = circular(&imports(&scratch.path("")));
    assert_eq!(found, ["a -> b", "b -> c", "c -> d", "d -> a"]);
}

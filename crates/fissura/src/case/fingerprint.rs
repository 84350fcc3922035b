//! A hash of what a case says and of the files that it names. Comments and layout do not count.
//!
//! Checkpoints hold it, so it must stay the same from version to version.

use std::fs::File;
use std::path::PathBuf;

use xxhash_rust::xxh3::Xxh3;

use super::document::{Item, Node};

pub(super) fn of(root: &Node, files: &[PathBuf]) -> String {
    let mut hash = Xxh3::new();
    add(root, &mut hash);
    let mut files = files.to_vec();
    files.sort();
    files.dedup();
    for file in files {
        // A file that cannot be read has been reported by the key that names it.
        let _ = File::open(file).and_then(|mut file| std::io::copy(&mut file, &mut hash));
    }
    format!("{:032x}", hash.digest128())
}

fn add(node: &Node, hash: &mut Xxh3) {
    let text =
        |text: &str, hash: &mut Xxh3| hash.update(format!("{}:{text}", text.len()).as_bytes());
    match &node.item {
        Item::Number(number) => hash.update(&number.to_le_bytes()),
        Item::Text(own) => text(own, hash),
        Item::Other(own) => text(own, hash),
        Item::Flag(flag) => hash.update(&[u8::from(*flag)]),
        Item::List(items) => items.iter().for_each(|item| add(item, hash)),
        Item::Table(entries) => {
            for (name, item) in entries {
                text(name, hash);
                add(item, hash);
            }
        }
    }
    hash.update(b";");
}

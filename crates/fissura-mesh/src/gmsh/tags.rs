//! From a file's tags to positions.

use std::collections::HashMap;

/// A table for the usual small tags and a hash map for the rest, so that memory follows the size
/// of the file and not that of its largest tag.
#[derive(Debug)]
pub(super) struct TagIndex {
    /// Each position plus one; 0 for a tag that is not in use.
    small: Vec<usize>,
    small_limit: u64,
    large: HashMap<u64, usize>,
}

impl TagIndex {
    /// An index that holds the tags below `small_limit` in its table.
    pub fn new(small_limit: usize) -> Self {
        Self {
            small: Vec::new(),
            small_limit: small_limit as u64,
            large: HashMap::new(),
        }
    }

    #[inline]
    pub fn insert(&mut self, tag: u64, position: usize) {
        if tag < self.small_limit {
            self.small.resize(self.small.len().max(tag as usize + 1), 0);
            self.small[tag as usize] = position + 1;
        } else {
            self.large.insert(tag, position);
        }
    }

    #[inline]
    pub fn get(&self, tag: u64) -> Option<usize> {
        if tag < self.small_limit {
            self.small.get(tag as usize)?.checked_sub(1)
        } else {
            self.large.get(&tag).copied()
        }
    }
}

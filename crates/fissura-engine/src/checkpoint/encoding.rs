//! The bytes of format 2: a mark, then each entry as its section, name, kind and content.
//!
//! All is little-endian. Names and contents come after their length in bytes, as a `u64`.

use super::Checkpoint;
use crate::support::Entry;

const MARK: &[u8] = b"fissura state 2\n";
const NUMBERS: u8 = b'f';
const INDICES: u8 = b'u';
const TEXT: u8 = b't';

pub(super) fn encode(checkpoint: &Checkpoint) -> Vec<u8> {
    let mut bytes = MARK.to_vec();
    for (section, entries) in &checkpoint.sections {
        for (name, entry) in &entries.0 {
            put(&mut bytes, section.as_bytes(), u8::to_le_bytes);
            put(&mut bytes, name.as_bytes(), u8::to_le_bytes);
            match entry {
                Entry::Numbers(numbers) => {
                    bytes.push(NUMBERS);
                    put(&mut bytes, numbers, f64::to_le_bytes);
                }
                Entry::Indices(indices) => {
                    bytes.push(INDICES);
                    put(&mut bytes, indices, u32::to_le_bytes);
                }
                Entry::Text(text) => {
                    bytes.push(TEXT);
                    put(&mut bytes, text.as_bytes(), u8::to_le_bytes);
                }
            }
        }
    }
    // An empty name ends the list, so that one cut short is noticed.
    put(&mut bytes, &[], u8::to_le_bytes);
    bytes
}

fn put<T: Copy, const N: usize>(bytes: &mut Vec<u8>, items: &[T], encode: impl Fn(T) -> [u8; N]) {
    bytes.extend(((N * items.len()) as u64).to_le_bytes());
    bytes.extend(items.iter().flat_map(|&item| encode(item)));
}

pub(super) fn decode(bytes: &[u8]) -> Option<Checkpoint> {
    let (mut rest, mut checkpoint) = (bytes.strip_prefix(MARK)?, Checkpoint::default());
    loop {
        let section = text(&mut rest)?;
        if section.is_empty() {
            return rest.is_empty().then_some(checkpoint);
        }
        let name = text(&mut rest)?;
        let entry = match *rest.split_off_first()? {
            NUMBERS => Entry::Numbers(take(&mut rest, f64::from_le_bytes)?),
            INDICES => Entry::Indices(take(&mut rest, u32::from_le_bytes)?),
            TEXT => Entry::Text(text(&mut rest)?),
            _ => return None,
        };
        checkpoint
            .sections
            .entry(section)
            .or_default()
            .0
            .insert(name, entry);
    }
}

fn text(rest: &mut &[u8]) -> Option<String> {
    String::from_utf8(take(rest, u8::from_le_bytes)?).ok()
}

fn take<T, const N: usize>(rest: &mut &[u8], decode: impl Fn([u8; N]) -> T) -> Option<Vec<T>> {
    let length = u64::from_le_bytes(rest.split_off(..8)?.try_into().ok()?);
    let (items, odd) = rest.split_off(..usize::try_from(length).ok()?)?.as_chunks();
    odd.is_empty()
        .then(|| items.iter().map(|&item| decode(item)).collect())
}

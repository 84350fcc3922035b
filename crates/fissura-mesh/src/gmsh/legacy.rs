//! Nodes and elements in formats 1 and 2, where each element carries its own physical tag.

use super::contents::Contents;
use super::cursor::Cursor;
use super::kind::Kind;
use crate::Error;

/// Each node is `tag x y z`; a parametric one goes on with `dimension entity [u [v]]`.
pub(super) fn nodes(
    cursor: &mut Cursor,
    contents: &mut Contents,
    parametric: bool,
) -> Result<(), Error> {
    let count = cursor.count(Cursor::text_size, "nodes")?;
    cursor.rest_of_line();
    for _ in 0..count {
        let tag = cursor.unsigned()?;
        contents.read_node(cursor, tag)?;
        if parametric {
            let (dimension, _entity) = (cursor.unsigned()?, cursor.int()?);
            cursor.skip(if dimension < 3 { dimension } else { 0 }, Cursor::real)?;
        }
    }
    Ok(())
}

/// As text, each element is `tag type label-count labels… nodes…`. In binary, a run of elements
/// shares the header `type run-length label-count`.
pub(super) fn elements(cursor: &mut Cursor, contents: &mut Contents) -> Result<(), Error> {
    let mut left = cursor.count(Cursor::text_size, "elements")?;
    cursor.rest_of_line();
    while left > 0 {
        if cursor.binary.is_none() {
            let (tag, kind, labels) = (cursor.unsigned()?, Kind::read(cursor)?, cursor.unsigned()?);
            labelled_element(cursor, contents, (tag, kind), labels)?;
            left -= 1;
            continue;
        }
        let (kind, run, labels) = (Kind::read(cursor)?, cursor.unsigned()?, cursor.unsigned()?);
        let too_long = || {
            cursor.damaged(format!(
                "a run of {run} elements begins where {left} are left"
            ))
        };
        left = left.checked_sub(run).ok_or_else(too_long)?;
        for _ in 0..run {
            let tag = cursor.unsigned()?;
            labelled_element(cursor, contents, (tag, kind), labels)?;
        }
    }
    Ok(())
}

/// The first label is the physical tag. The entity and the partitions that follow are not needed.
fn labelled_element(
    cursor: &mut Cursor,
    contents: &mut Contents,
    header: (u64, Kind),
    labels: u64,
) -> Result<(), Error> {
    let physical = if labels > 0 { cursor.int()? } else { 0 };
    cursor.skip(labels.saturating_sub(1), Cursor::int)?;
    contents.read_element(cursor, header, Cursor::unsigned)?;
    contents.enrol(contents.elements.len() - 1, physical);
    Ok(())
}

/// Each element is `tag type physical entity node-count nodes…`: three labels, in effect.
pub(super) fn version1_elements(cursor: &mut Cursor, contents: &mut Contents) -> Result<(), Error> {
    for _ in 0..cursor.count(Cursor::text_size, "elements")? {
        let header = (cursor.unsigned()?, Kind::read(cursor)?);
        labelled_element(cursor, contents, header, 3)?;
    }
    Ok(())
}

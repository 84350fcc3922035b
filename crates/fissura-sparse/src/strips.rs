//! The layout of a supernode's factors, and the substitutions that read it.
//!
//! Rows are taken in *strips* of up to eight. A strip's values stay in registers while its
//! columns go by, so a substitution reads the factors once, in the order in which they are stored,
//! with no padding. `K` right sides go side by side, and share that reading. Here each writer stands beside its reader.

use crate::dense::Front;
use std::ops::Range;

const STRIP: usize = 8;

/// Rows and right sides are scaled to about 1, so anything smaller than this is nothing. Dropping
/// it keeps products of two values out of the subnormal range, where many processors crawl.
#[inline(always)]
pub(crate) fn flushed(value: f64) -> f64 {
    if value.abs() < 1e-150 { 0.0 } else { value }
}

/// Calls a function with the height of a strip as a constant, so that its loops unroll.
macro_rules! with_height {
    ($height:expr, $function:ident $(<$lanes:ident>)? ($($argument:expr),*)) => {
        match $height {
            0 => {}
            1 => $function::<1 $(, $lanes)?>($($argument),*),
            2 => $function::<2 $(, $lanes)?>($($argument),*),
            3 => $function::<3 $(, $lanes)?>($($argument),*),
            4 => $function::<4 $(, $lanes)?>($($argument),*),
            5 => $function::<5 $(, $lanes)?>($($argument),*),
            6 => $function::<6 $(, $lanes)?>($($argument),*),
            7 => $function::<7 $(, $lanes)?>($($argument),*),
            _ => $function::<STRIP $(, $lanes)?>($($argument),*),
        }
    };
}

/// Writes a front's part of L: the strips of the pivots, then those of the border.
pub(crate) fn pack_lower(front: &Front, mut out: &mut [f64]) {
    for top in (0..front.pivots).step_by(STRIP) {
        let height = STRIP.min(front.pivots - top);
        with_height!(height, pack_block(front, top, 0..top, &mut out));
        with_height!(height, pack_lower_triangle(front, top, &mut out));
    }
    for top in (front.pivots..front.size).step_by(STRIP) {
        let height = STRIP.min(front.size - top);
        with_height!(height, pack_block(front, top, 0..front.pivots, &mut out));
    }
}

/// Solves with a supernode's part of L, taken from the head of `stream`. `pivots` and `border`
/// are the indices in `x` of its own values and of those that they update.
#[inline(always)]
pub(crate) fn forward<const K: usize>(
    stream: &mut &[f64],
    x: &mut [[f64; K]],
    pivots: Range<usize>,
    border: &[u32],
) {
    let (first, end) = (pivots.start, pivots.end);
    for top in (first..end).step_by(STRIP) {
        let (known, rest) = x[first..].split_at_mut(top - first);
        with_height!(end - top, forward_pivots<K>(stream, known, rest));
    }
    let (full, rest) = border.as_chunks::<STRIP>();
    for rows in full {
        forward_border::<STRIP, K>(stream, x, first..end, rows);
    }
    with_height!(rest.len(), forward_border<K>(stream, x, first..end, rest));
}

/// Writes a front's part of U, last strip first, with the reciprocals of the pivots.
pub(crate) fn pack_upper(front: &Front, mut out: &mut [f64]) {
    for top in (0..front.pivots).step_by(STRIP).rev() {
        let height = STRIP.min(front.pivots - top);
        let (border, pivots) = (front.pivots..front.size, top + height..front.pivots);
        with_height!(height, pack_block(front, top, border, &mut out));
        with_height!(height, pack_block(front, top, pivots, &mut out));
        with_height!(height, pack_upper_triangle(front, top, &mut out));
    }
}

/// Solves with a supernode's part of U. The arguments are those of [`forward`].
#[inline(always)]
pub(crate) fn backward<const K: usize>(
    stream: &mut &[f64],
    x: &mut [[f64; K]],
    pivots: Range<usize>,
    border: &[u32],
) {
    let (first, end) = (pivots.start, pivots.end);
    for strip in (0..pivots.len().div_ceil(STRIP)).rev() {
        let top = first + strip * STRIP;
        with_height!(end - top, backward_pivots<K>(stream, x, top..end, border));
    }
}

#[inline(always)]
fn read<'a>(stream: &mut &'a [f64], count: usize) -> &'a [f64] {
    let head;
    (head, *stream) = stream.split_at(count);
    head
}

#[inline(always)]
fn reserve<'a>(out: &mut &'a mut [f64], count: usize) -> &'a mut [f64] {
    let head;
    (head, *out) = std::mem::take(out).split_at_mut(count);
    head
}

#[inline(always)]
fn pack_block<const H: usize>(
    front: &Front,
    top: usize,
    columns: Range<usize>,
    out: &mut &mut [f64],
) {
    let (block, _) = reserve(out, H * columns.len()).as_chunks_mut::<H>();
    for (packed, column) in block.iter_mut().zip(columns) {
        let values = &front.values[column * front.size + top..][..H];
        *packed = std::array::from_fn(|row| flushed(values[row]));
    }
}

/// Subtracts from `sums` the next block of the stream, times `known`.
#[inline(always)]
fn subtract_block<const H: usize, const K: usize>(
    stream: &mut &[f64],
    known: impl ExactSizeIterator<Item = [f64; K]>,
    mut sums: [[f64; H]; K],
) -> [[f64; H]; K] {
    let (block, _) = read(stream, H * known.len()).as_chunks::<H>();
    for (column, values) in block.iter().zip(known) {
        for lane in 0..K {
            for row in 0..H {
                sums[lane][row] -= column[row] * values[lane];
            }
        }
    }
    sums
}

#[inline(always)]
fn store<const H: usize, const K: usize>(sums: [[f64; H]; K], x: &mut [[f64; K]]) {
    for row in 0..H {
        for lane in 0..K {
            x[row][lane] = flushed(sums[lane][row]);
        }
    }
}

fn pack_lower_triangle<const H: usize>(front: &Front, top: usize, out: &mut &mut [f64]) {
    for step in 0..H {
        let column = &front.values[(top + step) * front.size + top..][step + 1..H];
        reserve(out, column.len()).copy_from_slice(column);
    }
}

#[inline(always)]
fn forward_pivots<const H: usize, const K: usize>(
    stream: &mut &[f64],
    known: &[[f64; K]],
    rest: &mut [[f64; K]],
) {
    let rest = &mut rest[..H];
    let sums: [[f64; H]; K] =
        std::array::from_fn(|lane| std::array::from_fn(|row| rest[row][lane]));
    let mut sums = subtract_block(stream, known.iter().copied(), sums);
    let mut triangle = read(stream, H * (H - 1) / 2);
    for step in 0..H {
        for row in step + 1..H {
            let factor = read(&mut triangle, 1)[0];
            sums.iter_mut()
                .for_each(|sums| sums[row] -= factor * sums[step]);
        }
    }
    store(sums, rest);
}

#[inline(always)]
fn forward_border<const H: usize, const K: usize>(
    stream: &mut &[f64],
    x: &mut [[f64; K]],
    pivots: Range<usize>,
    rows: &[u32],
) {
    let sums = subtract_block(stream, x[pivots].iter().copied(), [[0.0; H]; K]);
    for (index, &row) in rows[..H].iter().enumerate() {
        for (value, sums) in x[row as usize].iter_mut().zip(&sums) {
            *value += sums[index];
        }
    }
}

fn pack_upper_triangle<const H: usize>(front: &Front, top: usize, out: &mut &mut [f64]) {
    for step in (0..H).rev() {
        let packed = reserve(out, step + 1);
        packed.copy_from_slice(&front.values[(top + step) * front.size + top..][..=step]);
        packed[step] = packed[step].recip();
    }
}

/// `rows` runs from the top of the strip to the supernode's last pivot.
#[inline(always)]
fn backward_pivots<const H: usize, const K: usize>(
    stream: &mut &[f64],
    x: &mut [[f64; K]],
    rows: Range<usize>,
    border: &[u32],
) {
    let sums = subtract_block(
        stream,
        border.iter().map(|&row| x[row as usize]),
        [[0.0; H]; K],
    );
    let (own, known) = x[rows].split_at_mut(H);
    let mut sums = subtract_block(stream, known.iter().copied(), sums);
    for lane in 0..K {
        for row in 0..H {
            sums[lane][row] += own[row][lane];
        }
    }
    let mut triangle = read(stream, H * (H + 1) / 2);
    for step in (0..H).rev() {
        let column = read(&mut triangle, step + 1);
        for sums in &mut sums {
            sums[step] *= column[step];
            for row in 0..step {
                sums[row] -= column[row] * sums[step];
            }
        }
    }
    store(sums, own);
}

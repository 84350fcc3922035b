//! Operations on long vectors. Each is one pass, and gives the same bits on any number of threads.

use rayon::prelude::*;

/// Entries that stay in the first-level cache while several vectors are added to them.
const BLOCK: usize = 1024;
/// Blocks that are worth another thread.
const BLOCKS_PER_JOB: usize = 32;
/// Sums are kept in this many lanes, so that they vectorise.
const LANES: usize = 8;

/// Sets `result` to `start`, or to zero, plus a weighted sum of vectors.
pub(crate) fn combine(
    result: &mut Vec<f64>,
    start: Option<&[f64]>,
    weights: &[f64],
    vectors: &[Vec<f64>],
) {
    result.resize(
        start
            .or(vectors.first().map(Vec::as_slice))
            .map_or(0, <[f64]>::len),
        0.0,
    );
    let blocks = result
        .par_chunks_mut(BLOCK)
        .enumerate()
        .with_min_len(BLOCKS_PER_JOB);
    blocks.for_each(|(index, block)| {
        let range = index * BLOCK..index * BLOCK + block.len();
        match start {
            Some(start) => block.copy_from_slice(&start[range.clone()]),
            None => block.fill(0.0),
        }
        for (weight, vector) in weights
            .iter()
            .zip(vectors)
            .filter(|(weight, _)| **weight != 0.0)
        {
            add_scaled(block, *weight, &vector[range.clone()]);
        }
    });
}

/// Takes a vector's parts along some orthonormal ones out of it, and returns them.
pub(crate) fn remove_parts(vector: &mut [f64], basis: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    let of_block = |(index, block): (usize, &[f64])| {
        let weighted: Vec<f64> = block
            .iter()
            .zip(&weights[index * BLOCK..])
            .map(|(value, weight)| value * weight)
            .collect();
        basis
            .iter()
            .map(|other| dot([&weighted, &other[index * BLOCK..]]))
            .collect()
    };
    let blocks: Vec<Vec<f64>> = vector
        .par_chunks(BLOCK)
        .enumerate()
        .with_min_len(BLOCKS_PER_JOB)
        .map(of_block)
        .collect();
    let parts: Vec<f64> = (0..basis.len())
        .map(|other| blocks.iter().map(|parts| parts[other]).sum())
        .collect();
    vector
        .par_chunks_mut(BLOCK)
        .enumerate()
        .with_min_len(BLOCKS_PER_JOB)
        .for_each(|(index, block)| {
            parts
                .iter()
                .zip(basis)
                .for_each(|(part, other)| add_scaled(block, -part, &other[index * BLOCK..]));
        });
    parts
}

/// The least and greatest entry of `start` plus each of several weighted sums of vectors.
pub(crate) fn extremes_of_sums(
    start: &[f64],
    weights: &[Vec<f64>],
    vectors: &[Vec<f64>],
) -> Vec<[f64; 2]> {
    let of_block = |(index, block): (usize, &[f64])| {
        let of_sum = |weights: &Vec<f64>| {
            let mut sum = block.to_vec();
            weights.iter().zip(vectors).for_each(|(weight, vector)| {
                add_scaled(&mut sum, *weight, &vector[index * BLOCK..])
            });
            extremes(&sum)
        };
        weights.iter().map(of_sum).collect::<Vec<_>>()
    };
    let wider = |a: Vec<[f64; 2]>, b: Vec<[f64; 2]>| {
        a.iter()
            .zip(b)
            .map(|(a, b)| [a[0].min(b[0]), a[1].max(b[1])])
            .collect()
    };
    start
        .par_chunks(BLOCK)
        .enumerate()
        .with_min_len(BLOCKS_PER_JOB)
        .map(of_block)
        .reduce_with(wider)
        .unwrap_or_default()
}

fn add_scaled(sum: &mut [f64], weight: f64, values: &[f64]) {
    sum.iter_mut()
        .zip(values)
        .for_each(|(sum, value)| *sum += weight * value);
}

/// The sum of the products of the vectors' entries, over the length of the first.
pub fn dot<const N: usize>(vectors: [&[f64]; N]) -> f64 {
    let length = vectors[0].len();
    let chunks = vectors.map(|vector| vector[..length].as_chunks::<LANES>().0);
    let mut sums = [0.0; LANES];
    for index in 0..length / LANES {
        let products = chunks.iter().fold([1.0; LANES], |products, chunks| {
            std::array::from_fn(|lane| products[lane] * chunks[index][lane])
        });
        sums = std::array::from_fn(|lane| sums[lane] + products[lane]);
    }
    let rest = (length - length % LANES..length)
        .map(|index| vectors.iter().map(|vector| vector[index]).product::<f64>());
    sums.into_iter().chain(rest).sum()
}

/// The least and the greatest entry. NaN is passed over.
pub fn extremes(values: &[f64]) -> [f64; 2] {
    let (chunks, rest) = values.as_chunks::<LANES>();
    let (mut low, mut high) = ([f64::INFINITY; LANES], [f64::NEG_INFINITY; LANES]);
    for chunk in chunks {
        low = std::array::from_fn(|lane| {
            if chunk[lane] < low[lane] {
                chunk[lane]
            } else {
                low[lane]
            }
        });
        high = std::array::from_fn(|lane| {
            if chunk[lane] > high[lane] {
                chunk[lane]
            } else {
                high[lane]
            }
        });
    }
    [
        low.iter()
            .chain(rest)
            .copied()
            .fold(f64::INFINITY, f64::min),
        high.iter()
            .chain(rest)
            .copied()
            .fold(f64::NEG_INFINITY, f64::max),
    ]
}

pub(crate) fn largest_magnitude(values: &[f64]) -> f64 {
    let [low, high] = extremes(values);
    high.max(-low).max(0.0)
}

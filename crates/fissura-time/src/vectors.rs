//! Operations on long vectors. Each is one pass, and gives the same bits on any number of threads.

use rayon::prelude::*;

/// Entries that stay in the first-level cache while several vectors are added to them.
const BLOCK: usize = 1024;
/// Blocks that are worth another thread.
const BLOCKS_PER_JOB: usize = 12;
/// Vectors that are read side by side, which keeps more requests to the memory in flight.
const STREAMS: usize = 4;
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
        add_weighted(block, weights, vectors, range.start);
    });
}

/// Takes a vector's parts along some orthonormal ones out of it, and returns them.
pub(crate) fn remove_parts(vector: &mut [f64], basis: &[Vec<f64>], weights: &[f64]) -> Vec<f64> {
    let of_block = |(index, block): (usize, &[f64])| {
        let mut weighted = [0.0; BLOCK];
        let entries = weighted
            .iter_mut()
            .zip(block)
            .zip(&weights[index * BLOCK..]);
        entries.for_each(|((weighted, value), weight)| *weighted = value * weight);
        products(&weighted[..block.len()], basis, index * BLOCK)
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
    let negated: Vec<f64> = parts.iter().map(|part| -part).collect();
    vector
        .par_chunks_mut(BLOCK)
        .enumerate()
        .with_min_len(BLOCKS_PER_JOB)
        .for_each(|(index, block)| add_weighted(block, &negated, basis, index * BLOCK));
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
            add_weighted(&mut sum, weights, vectors, index * BLOCK);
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

/// Adds a weighted sum of the vectors' entries from `first` on.
fn add_weighted(sum: &mut [f64], weights: &[f64], vectors: &[Vec<f64>], first: usize) {
    #[inline(always)]
    fn add<const N: usize>(
        sum: &mut [f64],
        weights: &[f64; N],
        vectors: &[Vec<f64>],
        first: usize,
    ) {
        let parts: [&[f64]; N] = std::array::from_fn(|k| &vectors[k][first..][..sum.len()]);
        for (index, sum) in sum.iter_mut().enumerate() {
            *sum = (0..N).fold(*sum, |sum, k| sum + weights[k] * parts[k][index]);
        }
    }
    let (groups, rest) = weights.as_chunks::<STREAMS>();
    pulp::Arch::new().dispatch(
        #[inline(always)]
        || {
            for (weights, vectors) in groups.iter().zip(vectors.chunks(STREAMS)) {
                add(sum, weights, vectors, first);
            }
            for (weight, vector) in rest.iter().zip(vectors[groups.len() * STREAMS..].chunks(1)) {
                add(sum, &[*weight], vector, first);
            }
        },
    );
}

/// The dot product of `values` with each vector's entries from `first` on.
fn products(values: &[f64], vectors: &[Vec<f64>], first: usize) -> Vec<f64> {
    let (chunks, rest) = values.as_chunks::<LANES>();
    let mut products = Vec::with_capacity(vectors.len());
    for group in vectors.chunks(STREAMS) {
        let parts: [_; STREAMS] = std::array::from_fn(|k| {
            group[k.min(group.len() - 1)][first..][..values.len()].as_chunks::<LANES>()
        });
        let sums = pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                let mut sums = [[0.0; LANES]; STREAMS];
                for (index, chunk) in chunks.iter().enumerate() {
                    for (sums, (others, _)) in sums.iter_mut().zip(parts) {
                        let other = &others[index];
                        (0..LANES).for_each(|lane| sums[lane] += chunk[lane] * other[lane]);
                    }
                }
                sums
            },
        );
        let total = |k: usize| sums[k].iter().sum::<f64>() + dot([rest, parts[k].1]);
        products.extend((0..group.len()).map(total));
    }
    products
}

/// The sum of the products of the vectors' entries, over the length of the first.
pub fn dot<const N: usize>(vectors: [&[f64]; N]) -> f64 {
    let length = vectors[0].len();
    let chunks = vectors.map(|vector| vector[..length].as_chunks::<LANES>().0);
    let sums = pulp::Arch::new().dispatch(
        #[inline(always)]
        || {
            let mut sums = [0.0; LANES];
            for index in 0..length / LANES {
                let mut products = chunks[0][index];
                for chunks in &chunks[1..] {
                    (0..LANES).for_each(|lane| products[lane] *= chunks[index][lane]);
                }
                (0..LANES).for_each(|lane| sums[lane] += products[lane]);
            }
            sums
        },
    );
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

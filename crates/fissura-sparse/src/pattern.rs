//! Where a matrix has entries.

use std::ops::Range;
use std::sync::OnceLock;

/// The positions of a square matrix's entries, in compressed rows.
///
/// The pattern is symmetric, the columns of each row are sorted, and every diagonal entry is
/// present. A *position* is an index into [`columns`](Self::columns) and into a matrix's values.
#[derive(Clone, Debug)]
pub struct Pattern {
    starts: Vec<u32>,
    columns: Vec<u32>,
    diagonals: Vec<u32>,
    transposed: OnceLock<Vec<u32>>,
}

impl Pattern {
    /// Couples every two members of each clique, such as the unknowns of an element.
    ///
    /// # Panics
    /// If a member is not below `size`, or if the pattern would have 2³² entries or more.
    pub fn from_cliques<'a>(
        size: usize,
        cliques: impl Iterator<Item = &'a [usize]> + Clone,
    ) -> Self {
        // Counting sort of all pairs by row, repeats included.
        let mut ends = vec![0; size];
        for clique in cliques.clone() {
            for &row in clique {
                ends[row] += clique.len();
            }
        }
        let mut pairs = 0;
        for end in &mut ends {
            pairs += std::mem::replace(end, pairs);
        }
        let mut partners = vec![0_u32; pairs];
        for clique in cliques {
            for &row in clique {
                for (partner, &column) in partners[ends[row]..].iter_mut().zip(clique) {
                    *partner = column as u32;
                }
                ends[row] += clique.len();
            }
        }

        let mut starts = Vec::with_capacity(size + 1);
        let mut diagonals = Vec::with_capacity(size);
        let mut columns = Vec::with_capacity(pairs + size);
        let mut last_seen_in = vec![u32::MAX; size];
        let mut begin = 0;
        for (row, end) in (0..).zip(ends) {
            let start = columns.len();
            for &column in partners[begin..end].iter().chain([&row]) {
                if std::mem::replace(&mut last_seen_in[column as usize], row) != row {
                    columns.push(column);
                }
            }
            columns[start..].sort_unstable();
            starts.push(start as u32);
            diagonals.push((start + columns[start..].partition_point(|&c| c < row)) as u32);
            begin = end;
        }
        starts.push(u32::try_from(columns.len()).expect("a pattern has fewer than 2^32 entries"));
        columns.shrink_to_fit();
        Self {
            starts,
            columns,
            diagonals,
            transposed: OnceLock::new(),
        }
    }

    /// The number of rows, and of columns.
    #[inline]
    pub fn size(&self) -> usize {
        self.diagonals.len()
    }

    /// The number of entries.
    #[inline]
    pub fn entries(&self) -> usize {
        self.columns.len()
    }

    /// The positions of a row's entries.
    #[inline]
    pub fn row(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    /// The column of the entry at each position.
    #[inline]
    pub fn columns(&self) -> &[u32] {
        &self.columns
    }

    /// The position of an entry, if the pattern has it.
    #[inline]
    pub fn position(&self, row: usize, column: usize) -> Option<usize> {
        let column = u32::try_from(column).ok()?;
        let neighbours = self.neighbours(row);
        // Rows are short, and counting has no branch to mispredict.
        let offset = neighbours.iter().filter(|&&other| other < column).count();
        neighbours.get(offset).filter(|&&found| found == column)?;
        Some(self.starts[row] as usize + offset)
    }

    /// The positions of four entries of one row, in one pass.
    ///
    /// # Errors
    /// A column that the row lacks.
    #[inline]
    pub fn positions(&self, row: usize, columns: [u32; 4]) -> Result<[u32; 4], usize> {
        let count = |offsets: [u32; 4], &other: &u32| {
            std::array::from_fn(|lane| offsets[lane] + u32::from(other < columns[lane]))
        };
        let neighbours = self.neighbours(row);
        let offsets = neighbours.iter().fold([0; 4], count);
        for (offset, column) in offsets.into_iter().zip(columns) {
            if neighbours.get(offset as usize) != Some(&column) {
                return Err(column as usize);
            }
        }
        Ok(offsets.map(|offset| self.starts[row] + offset))
    }

    /// The position of a row's diagonal entry.
    #[inline]
    pub fn diagonal(&self, row: usize) -> usize {
        self.diagonals[row] as usize
    }

    /// For the position of each entry (i, j), the position of (j, i). Computed on first use.
    pub fn transposed(&self) -> &[u32] {
        self.transposed.get_or_init(|| {
            // Reading by rows meets the entries of column j in the order in which row j holds them.
            let mut next = self.starts.clone();
            let mirror = |&column: &u32| {
                next[column as usize] += 1;
                next[column as usize] - 1
            };
            self.columns.iter().map(mirror).collect()
        })
    }

    /// The columns of one row, the diagonal included.
    #[inline]
    pub(crate) fn neighbours(&self, row: usize) -> &[u32] {
        &self.columns[self.row(row)]
    }
}

impl PartialEq for Pattern {
    fn eq(&self, other: &Self) -> bool {
        self.starts == other.starts && self.columns == other.columns
    }
}

impl Eq for Pattern {}

//! The balance of water or of one solute, as data.

use crate::archive::Archive;

/// Everything that has entered, left or stayed. Its terms sum to zero.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Budget {
    /// The terms. The list is the same throughout a run.
    pub terms: Vec<Term>,
    /// The amount now in each part of the model, such as `"rock"` and `"fractures"`.
    pub stored: Vec<(String, f64)>,
    /// The sum of the terms, over the largest term or stored amount.
    pub imbalance: f64,
    /// For each boundary with rain, the water that could not enter. It is in none of the terms.
    pub runoff: Vec<Term>,
}

/// One row of a budget, positive into the model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Term {
    /// The process.
    pub kind: TermKind,
    /// The boundary or source, or the part of the model.
    pub name: String,
    /// The present rate.
    pub rate: f64,
    /// The amount since time 0.
    pub total: f64,
}

/// The process that a [`Term`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TermKind {
    /// What crosses a boundary.
    Boundary,
    /// What a well or release adds.
    Source,
    /// What storage gives up: negative while it fills.
    Storage,
    /// What decays.
    Decay,
    /// What the decay of a parent makes.
    Production,
    /// Water that a prescribed field gains or loses, or that elastic storage gives up, and the
    /// solute in it.
    Gain,
    /// Rain that could not enter, as a positive amount.
    Runoff,
}

impl TermKind {
    /// Its name in results.
    pub fn label(self) -> &'static str {
        match self {
            Self::Boundary => "boundary",
            Self::Source => "source",
            Self::Storage => "storage",
            Self::Decay => "decay",
            Self::Production => "production",
            Self::Gain => "gain",
            Self::Runoff => "runoff",
        }
    }
}

impl Budget {
    /// The term of this kind and name.
    pub fn term(&self, kind: TermKind, name: &str) -> Option<&Term> {
        let mut terms = self.terms.iter();
        terms.find(|term| term.kind == kind && term.name == name)
    }

    /// The same budget with its amounts in another unit.
    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        for term in &mut self.terms {
            (term.rate, term.total) = (term.rate * factor, term.total * factor);
        }
        self.stored
            .iter_mut()
            .for_each(|(_, amount)| *amount *= factor);
        self
    }

    /// The amount in all parts together.
    pub fn total_stored(&self) -> f64 {
        self.stored.iter().map(|(_, amount)| amount).sum()
    }
}

/// The rate of each term at one time, or its mean over a step.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rates {
    pub net: Vec<f64>,
    /// All inflow together. One boundary may both feed and drain the model, and net to nothing.
    pub inflow: f64,
}

impl Rates {
    pub fn zeros(terms: usize) -> Self {
        Self {
            net: vec![0.0; terms],
            inflow: 0.0,
        }
    }

    pub fn add(&mut self, term: usize, rate: f64) {
        self.net[term] += rate;
        self.inflow += rate.max(0.0);
    }
}

/// The running totals behind a [`Budget`].
#[derive(Clone, Debug)]
pub(crate) struct Ledger {
    names: Vec<(TermKind, String)>,
    pub now: Rates,
    pub totals: Rates,
}

impl Ledger {
    pub fn new(names: Vec<(TermKind, String)>) -> Self {
        Self {
            now: Rates::zeros(names.len()),
            totals: Rates::zeros(names.len()),
            names,
        }
    }

    pub fn archive(&mut self, archive: &mut Archive) {
        for rates in [&mut self.now, &mut self.totals] {
            archive.values(&mut rates.net);
            archive.number(&mut rates.inflow);
        }
    }

    pub fn no_rates(&self) -> Rates {
        Rates::zeros(self.names.len())
    }

    /// Books a step from its mean rates.
    pub fn book(&mut self, mean: &Rates, duration: f64) {
        for (total, rate) in self.totals.net.iter_mut().zip(&mean.net) {
            *total += rate * duration;
        }
        self.totals.inflow += mean.inflow * duration;
    }

    /// The budget, with a storage term for each part. It is judged by its totals once time has
    /// passed, and until then by its rates.
    pub fn budget(&self, parts: &[Holding], by_totals: bool) -> Budget {
        let term = |kind, name: &str, rate: f64, total: f64| Term {
            kind,
            name: name.to_owned(),
            // Adding zero turns −0 into 0.
            rate: rate + 0.0,
            total: total + 0.0,
        };
        let flows = self.names.iter().enumerate().map(|(index, (kind, name))| {
            term(*kind, name, self.now.net[index], self.totals.net[index])
        });
        // Not every scheme has a slope at the step's end. So storage grows by what the other terms
        // bring, and the slopes divide that among the parts.
        let brought: f64 = if by_totals {
            self.now.net.iter().sum()
        } else {
            0.0
        };
        let rest = brought - parts.iter().map(|part| part.growth).sum::<f64>();
        let activity: f64 = parts.iter().map(|part| part.growth.abs()).sum();
        let storage = parts.iter().map(|part| {
            let growth = part.growth
                + if activity > 0.0 {
                    rest * part.growth.abs() / activity
                } else {
                    0.0
                };
            term(
                TermKind::Storage,
                part.name,
                -growth,
                part.initial - part.amount,
            )
        });
        let terms: Vec<Term> = flows.chain(storage).collect();

        let judged = |term: &Term| if by_totals { term.total } else { term.rate };
        let mut largest = if by_totals { &self.totals } else { &self.now }.inflow;
        if by_totals {
            let amounts = parts.iter().flat_map(|part| [part.initial, part.amount]);
            largest = amounts.map(f64::abs).fold(largest, f64::max);
        }
        largest = terms
            .iter()
            .map(|term| judged(term).abs())
            .fold(largest, f64::max);
        let sum = terms.iter().map(judged).sum::<f64>().abs();
        Budget {
            runoff: Vec::new(),
            imbalance: if sum == 0.0 { 0.0 } else { sum / largest },
            stored: parts
                .iter()
                .map(|part| (part.name.to_owned(), part.amount))
                .collect(),
            terms,
        }
    }
}

/// What one part of the model holds, summed from the solution itself.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Holding {
    pub name: &'static str,
    pub initial: f64,
    pub amount: f64,
    pub growth: f64,
}

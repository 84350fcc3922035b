//! What a checkpoint holds. The state follows from the model, apart from inputs that the caller changed.

use fissura_laplace::{Change, Channel, Load, LoadKind, Problem, Signal};

use super::errors::ErrorRecord;
use super::inputs::Inputs;
use super::{LaplaceTransport, Setting};
use crate::support::{Error, Interval, Section, unfit_checkpoint};

impl LaplaceTransport {
    pub fn save(&self) -> Section {
        let mut section = Section::default();
        section.put("shape", &self.shape());
        section.put_hint("spots", self.curve_places().as_flattened());
        for (species, (extremes, errors)) in self.extremes.iter().zip(&self.errors).enumerate() {
            section.put(
                &format!("extremes.{species}"),
                &[extremes.low, extremes.high],
            );
            section.put_hint(
                &format!("errors.{species}"),
                &[&[errors.worst], &errors.shares[..]].concat(),
            );
        }
        for (index, chain) in self
            .chains
            .iter()
            .enumerate()
            .filter(|_| self.is_controlled)
        {
            let limits = chain
                .inputs
                .bounds
                .iter()
                .zip(&chain.inputs.given)
                .flat_map(|(bounds, given)| [bounds.low, bounds.high, *given]);
            section.put(&format!("limits.{index}"), &limits.collect::<Vec<_>>());
            for (place, drive) in chain.inputs.drives.iter().enumerate() {
                let changes = drive
                    .signal
                    .0
                    .iter()
                    .flat_map(|change| [change.start, change.end, change.rise]);
                section.put(
                    &format!("signal.{index}.{place}"),
                    &changes.collect::<Vec<_>>(),
                );
                section.put(
                    &format!("loads.{index}.{place}"),
                    &drive.loads.iter().flat_map(numbers).collect::<Vec<_>>(),
                );
            }
        }
        section
    }

    pub fn restore(&mut self, setting: Setting, time: f64, section: &Section) -> Result<(), Error> {
        if section.array("shape")? != self.shape() {
            return Err(unfit_checkpoint());
        }
        self.time = time;
        self.watch_places(
            setting,
            section.hint_list("spots").unwrap_or(&[]).as_chunks().0,
        );
        for (index, chain) in self
            .chains
            .iter_mut()
            .enumerate()
            .filter(|(index, _)| section.has(&format!("limits.{index}")))
        {
            let mut past = Inputs {
                drives: Vec::new(),
                ..chain.inputs.clone()
            };
            let limits = section.numbers(&format!("limits.{index}"))?.as_chunks().0;
            for ((bounds, largest), &[low, high, given]) in
                past.bounds.iter_mut().zip(&mut past.given).zip(limits)
            {
                (*bounds, *largest) = (Interval::of([0.0, low, high]), given);
            }
            for place in (0..).take_while(|place| section.has(&format!("signal.{index}.{place}"))) {
                let [signal, loads] = ["signal", "loads"]
                    .map(|name| section.numbers(&format!("{name}.{index}.{place}")));
                past.drives
                    .push(drive(signal?, loads?, &chain.problem).ok_or_else(unfit_checkpoint)?);
            }
            chain.inputs = past.spliced(time, std::mem::take(&mut chain.inputs));
            self.is_controlled = true;
        }
        if time > 0.0 {
            self.plan_rows(setting, time);
            self.move_to(setting, time)?;
        }
        for species in 0..self.members.len() {
            self.extremes[species] = section.interval(&format!("extremes.{species}"))?;
            if let Some((&worst, shares)) = section
                .hint_list(&format!("errors.{species}"))
                .and_then(<[f64]>::split_first)
            {
                self.errors[species] = ErrorRecord {
                    shares: shares.to_vec(),
                    worst,
                };
            }
        }
        Ok(())
    }

    fn shape(&self) -> [f64; 3] {
        [
            self.network.points.len(),
            self.network.edges.len(),
            self.members.len(),
        ]
        .map(|count| count as f64)
    }
}

/// A load as its member, kind, place, account and value.
fn numbers(load: &Load) -> [f64; 5] {
    let (kind, place, account) = match load.kind {
        LoadKind::Fixed(node) => (0, node, 0),
        LoadKind::NodeRate { node, account } => (1, node, account),
        LoadKind::NodeAmount(node) => (2, node, 0),
        LoadKind::EdgeRate { edge, account } => (3, edge, account),
        LoadKind::EdgeAmount(edge) => (4, edge, 0),
        LoadKind::WallAmount(edge) => (5, edge, 0),
    };
    [
        load.member as f64,
        f64::from(kind),
        place as f64,
        account as f64,
        load.value,
    ]
}

/// None if it does not fit the problem.
fn drive(signal: &[f64], loads: &[f64], problem: &Problem) -> Option<Channel> {
    let load = |&[member, kind, place, account, value]: &[f64; 5]| {
        let [member, kind, place, account] =
            [member, kind, place, account].map(|number| number as usize);
        let kinds = [
            LoadKind::Fixed(place),
            LoadKind::NodeRate {
                node: place,
                account,
            },
            LoadKind::NodeAmount(place),
            LoadKind::EdgeRate {
                edge: place,
                account,
            },
            LoadKind::EdgeAmount(place),
            LoadKind::WallAmount(place),
        ];
        let places = if kind < 3 {
            problem.points.len()
        } else {
            problem.edges.len()
        };
        let fits =
            member < problem.members.len() && place < places && account < problem.accounts.len();
        Some(Load {
            member,
            kind: *kinds.get(kind).filter(|_| fits)?,
            value,
        })
    };
    let changes: Vec<Change> = signal
        .as_chunks()
        .0
        .iter()
        .map(|&[start, end, rise]| Change { start, end, rise })
        .collect();
    let mut times = [0.0]
        .into_iter()
        .chain(changes.iter().flat_map(|change| [change.start, change.end]))
        .chain([problem.end]);
    times.by_ref().is_sorted().then_some(Channel {
        loads: loads
            .as_chunks()
            .0
            .iter()
            .map(load)
            .collect::<Option<_>>()?,
        signal: Signal(changes),
    })
}

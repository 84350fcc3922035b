//! Saturated flow with storage: S ∂h/∂t = ∇·(K∇h) + sources.
//!
//! Storage is lumped, which keeps heads from overshooting after a jump. The pore volume is taken
//! as constant, so to transport the water that storage gives up is a gain at each node.

use fissura_time::{Scheme, Stage, Step, Stepper, System};

use super::head::Heads;
use super::network::{Network, shortfalls};
use super::{Accuracy, Drive, FlowField};
use crate::archive::Archive;
use crate::assembly::Domain;
use crate::balance::{Balance, Contents, Effort, Forcing, Implicit, Loading};
use crate::budget::Holding;
use crate::error::{Error, Key};
use crate::grid::Stored;
use crate::input::Input;
use crate::model::{Model, Moment};
use crate::span::Span;
use crate::warning::Warning;

pub(super) struct TransientFlow {
    pub network: Network,
    balance: Balance,
    contents: Contents,
    /// Heads are kept relative to this, for the sake of their digits.
    datum: f64,
    initial: Vec<f64>,
    state: Vec<f64>,
    slope: Vec<f64>,
    stepper: Stepper,
    /// Errors are judged against the range of heads, but never against less than this.
    least_scale: f64,
    extremes: Span,
    pub loading: Loading,
}

impl TransientFlow {
    pub fn new(model: &Model, domain: &Domain, warnings: &mut Vec<Warning>) -> Result<Self, Error> {
        let grid = &domain.grid;
        let mut contents = Contents::new(model, grid, Stored::Water, 0.0);
        let network = Network::new(domain, &storage(&contents), warnings)?;
        let heads = initial_heads(model, domain)?;
        let datum = heads.first().copied().unwrap_or(0.0);
        let initial = contents.start(heads.iter().map(|head| head - datum).collect());
        let extent = |axis: usize| Span::of(grid.points.iter().map(|point| point[axis])).width();
        Ok(Self {
            balance: network.balance(domain, Some(domain.diagonal(&contents.capacity))),
            state: initial.clone(),
            slope: vec![0.0; initial.len()],
            stepper: Stepper::default(),
            least_scale: 1e-9 * (extent(0) + extent(1)),
            extremes: Span::of(initial.iter().copied()),
            loading: Loading::default(),
            network,
            contents,
            datum,
            initial,
        })
    }

    /// Follows a change of the conditions.
    pub fn reconnect(&mut self, domain: &Domain) -> Result<(), Error> {
        let old = std::mem::replace(
            &mut self.network,
            Network::new(domain, &storage(&self.contents), &mut Vec::new())?,
        );
        if !old.is_like(&self.network) {
            self.balance = self
                .network
                .balance(domain, Some(domain.diagonal(&self.contents.capacity)));
        }
        Ok(())
    }

    pub fn present(&self, domain: &Domain, moment: Moment) -> Result<FlowField, Error> {
        Ok(self.field(
            domain,
            &self.state,
            &self.slope,
            &self.network.drive(domain, moment)?.supplies,
        ))
    }

    /// The mean head in a node's blocks; NaN if it has none.
    pub fn block_head(&self, node: usize) -> f64 {
        self.contents.block_mean(node, |entry| self.state[entry]) + self.datum
    }

    /// Tries a step. The result has the mean field over it and the field at its end.
    pub fn attempt(
        &mut self,
        domain: &Domain,
        step: &Step,
        scheme: &Scheme,
        effort: &mut Effort,
    ) -> Result<([FlowField; 2], Accuracy), Error> {
        let at = |time| {
            self.network.drive(
                domain,
                Moment {
                    time,
                    piece: step.start,
                },
            )
        };
        let (first, last) = (at(step.start)?, at(step.end)?);
        let set = |heads: &mut [f64], drive: &Drive| {
            self.network
                .holds
                .iter()
                .zip(&drive.heads)
                .for_each(|(hold, head)| heads[hold.node] = head - self.datum);
        };
        let mut start = self.state.clone();
        if !scheme.lands_on_end() {
            set(&mut start, &first);
        }
        let mut stages = Stages {
            implicit: Implicit {
                domain,
                contents: &self.contents,
                balance: &mut self.balance,
                effort,
                name: "head",
                time: step.start,
            },
            network: &self.network,
            datum: self.datum,
            supplies: vec![0.0; domain.ports.0.len()],
        };
        self.stepper.advance(&mut stages, scheme, step, &start)?;
        let supplies = stages.supplies;
        set(&mut self.stepper.end, &last);

        let Stepper {
            end, mean, slope, ..
        } = &self.stepper;
        if let Some(node) = end[..domain.grid.size()]
            .iter()
            .position(|head| !head.is_finite())
        {
            return Err(domain.failure(
                step.start,
                node,
                "the heads overflow. Check the conductivities and rates.",
            ));
        }
        let mean_slope: Vec<f64> = end
            .iter()
            .zip(&self.state)
            .map(|(end, start)| (end - start) / step.size)
            .collect();
        let fields = [
            self.field(domain, mean, &mean_slope, &supplies),
            self.field(domain, end, slope, &last.supplies),
        ];
        Ok((
            fields,
            if step.adaptive {
                self.accuracy(domain, step)
            } else {
                Accuracy::default()
            },
        ))
    }

    fn accuracy(&mut self, domain: &Domain, step: &Step) -> Accuracy {
        let (
            Stepper {
                end, mean, error, ..
            },
            size,
        ) = (&mut self.stepper, domain.grid.size());
        self.balance.held.iter().for_each(|&node| error[node] = 0.0);
        let scale = Span::of(end.iter().chain(&self.state).copied())
            .width()
            .max(self.least_scale);
        let distance = |other: &[f64]| {
            Span::of(
                end[..size]
                    .iter()
                    .zip(other)
                    .map(|(end, other)| end - other),
            )
            .magnitude()
                / scale
        };
        let is_opening = step.since_jump == 0.0;
        Accuracy {
            error: Span::of(error[..size].iter().copied())
                .magnitude()
                .max(self.contents.largest_block_mean(error))
                / scale,
            change: distance(&self.state),
            // Right after a jump the flow's own error sets the step.
            lag: if is_opening { 0.0 } else { distance(mean) },
            own: None,
            haste: if is_opening {
                self.balance.haste(domain, [&self.state, end], step.size)
            } else {
                0.0
            },
        }
    }

    pub fn commit(&mut self, step: &Step) {
        std::mem::swap(&mut self.state, &mut self.stepper.end);
        std::mem::swap(&mut self.slope, &mut self.stepper.slope);
        self.extremes = self.extremes.join(Span::of(self.state.iter().copied()));
        self.least_scale = self.least_scale.max(1e-2 * self.extremes.width());
        self.loading.watch(&self.contents, &self.state, step.end);
    }

    pub fn archive(&mut self, archive: &mut Archive) {
        archive.values(&mut self.state);
        archive.values(&mut self.slope);
        archive.number(&mut self.least_scale);
        archive.span(&mut self.extremes);
        self.loading.archive(&self.contents, archive);
    }

    /// The water that each part has taken into storage since the start.
    pub fn holdings(&self) -> Vec<Holding> {
        let rise: Vec<f64> = self
            .state
            .iter()
            .zip(&self.initial)
            .map(|(now, then)| now - then)
            .collect();
        self.contents.holdings(
            &vec![0.0; self.contents.part_names().len()],
            &rise,
            &self.slope,
        )
    }

    fn field(&self, domain: &Domain, state: &[f64], slope: &[f64], supplies: &[f64]) -> FlowField {
        let heads = Heads::new(state[..domain.grid.size()].iter().copied());
        let flux = heads.fluxes(domain, 0.0);
        // Whatever a node sends out beyond its supplies comes from storage, or from a fixed head.
        let mut gain = shortfalls(domain, &heads, &self.balance.stiffness, supplies);
        let drawn = self.network.draw(&mut gain, |node| {
            let in_stores = self
                .contents
                .stores_at(node)
                .map(|(bank, place)| bank.capacities[place] * bank.mean(place, slope));
            self.contents.capacity[node] * slope[node] + in_stores.sum::<f64>()
        });
        FlowField {
            head: heads.shown(self.datum, &self.network.has_head),
            inflow: self.network.inflows(domain, supplies, &drawn, &flux),
            links: heads.link_flows(domain),
            flux,
            gain,
            ..FlowField::default()
        }
    }
}

/// Each node's storage, its stores included.
fn storage(contents: &Contents) -> Vec<f64> {
    let mut storage = contents.capacity.clone();
    for bank in &contents.banks {
        bank.nodes
            .iter()
            .zip(&bank.capacities)
            .for_each(|(&node, capacity)| storage[node] += capacity);
    }
    storage
}

pub(super) fn initial_heads(model: &Model, domain: &Domain) -> Result<Vec<f64>, Error> {
    let (name, value) = match (&model.initial_head, &model.initial_pressure_head) {
        (Some(head), _) => ("initial_head", head.clone()),
        (None, pressure) => (
            "initial_pressure_head",
            pressure.clone().unwrap_or(0.0.into()),
        ),
    };
    let mut heads = domain.nodal(
        &model.mesh,
        &Input::new(Key::new("flow", name), value),
        |_| 1.0,
    )?;
    if model.initial_head.is_none() {
        heads
            .iter_mut()
            .zip(&domain.grid.points)
            .for_each(|(head, [_, y])| *head += y);
    }
    Ok(heads)
}

/// The flow equations as the integrators see them.
struct Stages<'a> {
    implicit: Implicit<'a>,
    network: &'a Network,
    datum: f64,
    /// The time mean of each port's supply.
    supplies: Vec<f64>,
}

impl System for Stages<'_> {
    type Error = Error;

    fn backward(&mut self, from: &[f64], stage: Stage, increment: &mut [f64]) -> Result<(), Error> {
        let domain = self.implicit.domain;
        let drive = self.network.drive(
            domain,
            Moment {
                time: stage.time,
                piece: self.implicit.time,
            },
        )?;
        self.supplies
            .iter_mut()
            .zip(&drive.supplies)
            .for_each(|(mean, supply)| *mean += stage.share * supply);
        let fed: Vec<(usize, f64)> = domain
            .ports
            .0
            .iter()
            .map(|port| port.node)
            .zip(drive.supplies)
            .collect();
        let held: Vec<f64> = drive.heads.iter().map(|head| head - self.datum).collect();
        self.implicit.backward(
            from,
            Forcing {
                fed: &fed,
                held: &held,
                extra: &[],
            },
            stage.length,
            increment,
        )
    }

    fn damp(&mut self, error: &mut [f64], length: f64) -> Result<(), Error> {
        self.implicit.damp(error, length)
    }
}

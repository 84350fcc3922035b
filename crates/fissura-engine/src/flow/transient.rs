//! Saturated flow with storage: S ∂h/∂t = ∇·(K∇h) + sources.
//!
//! Storage is lumped, which keeps heads from overshooting after a jump. The pore volume is taken
//! as constant, so to transport the water that storage gives up is a gain at each node.

use fissura_time::{Scheme, Stage, Step, Stepper, System};

use super::head::Heads;
use super::network::{Network, SINGULAR, shortfalls};
use super::{Accuracy, Drive, FlowField};
use crate::assembly::Domain;
use crate::balance::{Balance, Effort};
use crate::budget::Holding;
use crate::error::{Error, Key};
use crate::grid::Part;
use crate::input::Input;
use crate::model::{Model, Moment};
use crate::span::Span;

pub(super) struct TransientFlow {
    pub network: Network,
    balance: Balance,
    /// Each node's volume per head, and the same for each part of the model.
    storage: Vec<f64>,
    parts: Vec<(Part, Vec<f64>)>,
    /// Heads are kept relative to this, for the sake of their digits.
    datum: f64,
    initial: Vec<f64>,
    heads: Vec<f64>,
    slope: Vec<f64>,
    stepper: Stepper,
    extremes: Span,
    /// Heads that differ by less are level, as far as the choice of steps goes.
    least_scale: f64,
}

impl TransientFlow {
    pub fn new(model: &Model, domain: &Domain, warnings: &mut Vec<String>) -> Result<Self, Error> {
        let grid = &domain.grid;
        let parts = grid.lumped_by_part(|medium| {
            if medium.conducts() || medium.normal_conductivity.is_some() {
                medium.storage
            } else {
                0.0
            }
        });
        let storage: Vec<f64> = (0..grid.size())
            .map(|node| parts.iter().map(|(_, part)| part[node]).sum())
            .collect();
        let network = Network::new(domain, &storage, warnings)?;
        let mut initial = initial_heads(model, domain)?;
        let datum = initial.first().copied().unwrap_or(0.0);
        initial.iter_mut().for_each(|head| *head -= datum);
        Ok(Self {
            balance: network.balance(domain, Some(domain.diagonal(&storage))),
            heads: initial.clone(),
            slope: vec![0.0; grid.size()],
            stepper: Stepper::default(),
            least_scale: 1e-9
                * [0, 1]
                    .map(|axis| Span::of(grid.points.iter().map(|point| point[axis])).width())
                    .iter()
                    .sum::<f64>(),
            extremes: Span::of(initial.iter().copied()),
            network,
            storage,
            parts,
            datum,
            initial,
        })
    }

    /// Follows a change of the conditions.
    pub fn reconnect(&mut self, domain: &Domain) -> Result<(), Error> {
        let old = std::mem::replace(
            &mut self.network,
            Network::new(domain, &self.storage, &mut Vec::new())?,
        );
        if !old.is_like(&self.network) {
            self.balance = self
                .network
                .balance(domain, Some(domain.diagonal(&self.storage)));
        }
        Ok(())
    }

    pub fn present(&self, domain: &Domain, moment: Moment) -> Result<FlowField, Error> {
        Ok(self.field(
            domain,
            &self.heads,
            &self.slope,
            &self.network.drive(domain, moment)?.supplies,
        ))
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
        let mut start = self.heads.clone();
        if !scheme.lands_on_end() {
            set(&mut start, &first);
        }
        let mut stepping = Stepping {
            domain,
            network: &self.network,
            balance: &mut self.balance,
            effort,
            datum: self.datum,
            start: step.start,
            supplies: vec![0.0; domain.ports.0.len()],
        };
        self.stepper.advance(&mut stepping, scheme, step, &start)?;
        let supplies = stepping.supplies;
        set(&mut self.stepper.end, &last);

        let Stepper {
            end,
            mean,
            slope,
            error,
            ..
        } = &self.stepper;
        if let Some(node) = end.iter().position(|head| !head.is_finite()) {
            return Err(domain.failure(
                step.start,
                node,
                "the heads overflow. Check the conductivities and rates.",
            ));
        }
        let mean_slope: Vec<f64> = end
            .iter()
            .zip(&self.heads)
            .map(|(end, start)| (end - start) / step.size)
            .collect();
        let fields = [
            self.field(domain, mean, &mean_slope, &supplies),
            self.field(domain, end, slope, &last.supplies),
        ];

        let mut error = error.clone();
        self.balance.held.iter().for_each(|&node| {
            error
                .get_mut(node)
                .into_iter()
                .for_each(|error| *error = 0.0)
        });
        let range = Span::of(end.iter().chain(&self.heads).copied());
        let scale = range
            .width()
            .max(1e-3 * self.extremes.width())
            .max(self.least_scale);
        let lag = Span::of(end.iter().zip(mean).map(|(end, mean)| end - mean)).magnitude() / scale;
        let accuracy = Accuracy {
            error: Span::of(error).magnitude() / scale,
            change: Span::of(mean_slope).magnitude() * step.size / scale,
            // Right after a jump the flow's own error sets the step.
            lag: if step.since_jump > 0.0 { lag } else { 0.0 },
            haste: if step.since_jump > 0.0 {
                0.0
            } else {
                self.balance.haste(domain, [&self.heads, end], step.size)
            },
        };
        Ok((fields, accuracy))
    }

    pub fn commit(&mut self) {
        std::mem::swap(&mut self.heads, &mut self.stepper.end);
        std::mem::swap(&mut self.slope, &mut self.stepper.slope);
        self.extremes = self.extremes.join(Span::of(self.heads.iter().copied()));
    }

    /// The water that each part has taken into storage since the start.
    pub fn holdings(&self) -> Vec<Holding> {
        let holding = |(part, storage): &(Part, Vec<f64>)| Holding {
            name: part.label(),
            initial: 0.0,
            amount: storage
                .iter()
                .zip(self.heads.iter().zip(&self.initial))
                .map(|(s, (now, then))| s * (now - then))
                .sum(),
            growth: storage
                .iter()
                .zip(&self.slope)
                .map(|(storage, slope)| storage * slope)
                .sum(),
        };
        self.parts.iter().map(holding).collect()
    }

    fn field(&self, domain: &Domain, heads: &[f64], slope: &[f64], supplies: &[f64]) -> FlowField {
        let heads = Heads::new(heads.iter().copied());
        let flux = heads.fluxes(domain, 0.0);
        // Whatever a node sends out beyond its supplies comes from storage, or from a fixed head.
        let mut gain = shortfalls(domain, &heads, &self.balance.stiffness, supplies);
        let mut drawn = vec![0.0; gain.len()];
        for node in self.network.holds.iter().map(|hold| hold.node) {
            let stored = self.storage[node] * slope[node];
            (drawn[node], gain[node]) = (gain[node] + stored, -stored);
        }
        FlowField {
            head: heads.shown(self.datum, &self.network.has_head),
            inflow: self.network.inflows(domain, supplies, &drawn, &flux),
            links: heads.link_flows(domain),
            flux,
            gain,
        }
    }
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

/// The flow equations during one step.
struct Stepping<'a> {
    domain: &'a Domain,
    network: &'a Network,
    balance: &'a mut Balance,
    effort: &'a mut Effort,
    datum: f64,
    start: f64,
    /// The time mean of each port's supply.
    supplies: Vec<f64>,
}

impl System for Stepping<'_> {
    type Error = Error;

    fn backward(&mut self, from: &[f64], stage: Stage, increment: &mut [f64]) -> Result<(), Error> {
        let drive = self.network.drive(
            self.domain,
            Moment {
                time: stage.time,
                piece: self.start,
            },
        )?;
        self.supplies
            .iter_mut()
            .zip(&drive.supplies)
            .for_each(|(mean, supply)| *mean += stage.share * supply);
        let short = shortfalls(
            self.domain,
            &Heads::new(from.iter().copied()),
            &self.balance.stiffness,
            &drive.supplies,
        );
        increment
            .iter_mut()
            .zip(short)
            .for_each(|(residual, short)| *residual = -short);
        self.balance
            .held
            .iter()
            .for_each(|&node| increment[node] = 0.0);
        for (hold, head) in self.network.holds.iter().zip(&drive.heads) {
            increment[hold.node] = head - self.datum - from[hold.node];
        }
        let solved = self
            .balance
            .solve(self.domain, stage.length, increment, self.effort);
        solved.map_err(|singular| self.domain.failure(self.start, singular.row, SINGULAR))
    }

    fn damp(&mut self, error: &mut [f64], length: f64) -> Result<(), Error> {
        let solved = self
            .balance
            .damp(self.domain, length, error, &[], self.effort);
        solved.map_err(|singular| self.domain.failure(self.start, singular.row, SINGULAR))
    }
}

//! Variably saturated flow: ∂θ/∂t = ∇·(K kᵣ ∇h) + sources (Richards 1931).

mod darcian;
mod edge;
mod field;
mod history;
mod kirchhoff;
mod newton;
mod outlets;
mod skew;
mod sloped;
mod steady;
mod web;

use fissura_time::Step;

use super::network::Network;
use super::transient::initial_heads;
use super::{Accuracy, Drive, FlowField};
use crate::archive::Archive;
use crate::assembly::Domain;
use crate::balance::Effort;
use crate::error::Error;
use crate::model::{Integrator, Model, Moment, Regime};
use crate::span::Span;
use crate::warning::Warning;
use history::{Means, Past};
use newton::{Newton, State};
use outlets::Outlet;
use skew::Scales;
use web::Web;

const MOST_ITERATIONS: usize = 15;
/// A first step has no guess to start from, and a fixed one no cheap way out.
const MOST_ITERATIONS_UNAIDED: usize = 40;
/// A fixed step that does not converge is divided, down to this share of itself.
const LEAST_SHARE: f64 = 1e-7;
/// A front's place follows from its water, so a node's error does not last. It may be this many
/// tolerances.
const LENIENCE: f64 = 10.0;

pub(super) struct UnsaturatedFlow {
    pub network: Network,
    web: Web,
    outlets: Vec<Outlet>,
    /// The nodes with a fixed head, then those that water cannot reach.
    held: Vec<usize>,
    pub is_steady: bool,
    is_second_order: bool,
    initial: State,
    state: State,
    /// The steps since the last jump, the most recent first.
    history: Vec<Past>,
    trial: Option<(State, Past)>,
    /// The largest change of saturation so far, and the range of heads.
    largest_change: f64,
    heads: Span,
}

impl UnsaturatedFlow {
    pub fn new(model: &Model, domain: &Domain, warnings: &mut Vec<Warning>) -> Result<Self, Error> {
        let (web, is_steady) = (Web::new(domain), model.regime == Regime::Steady);
        let mut flow = Self {
            network: network(domain, &web, is_steady, warnings)?,
            web,
            outlets: Vec::new(),
            held: Vec::new(),
            is_steady,
            is_second_order: model.numerics.integrator != Integrator::Backward,
            initial: State::default(),
            state: State::default(),
            history: Vec::new(),
            trial: None,
            largest_change: 0.0,
            heads: Span::EMPTY,
        };
        flow.reconnect(domain)?;
        if !is_steady {
            let heads = initial_heads(model, domain)?;
            flow.heads = Span::of(heads.iter().copied());
            let pressures = heads
                .iter()
                .zip(&domain.grid.points)
                .map(|(head, [_, y])| head - y);
            let supplies = flow.network.drive(domain, Moment::START)?.supplies;
            flow.state = flow
                .newton(domain, &supplies, &[], f64::INFINITY)
                .state(pressures.collect());
            flow.initial = flow.state.clone();
        }
        Ok(flow)
    }

    /// Follows a change of the conditions.
    pub fn reconnect(&mut self, domain: &Domain) -> Result<(), Error> {
        self.network = network(domain, &self.web, self.is_steady, &mut Vec::new())?;
        self.held = self.network.held();
        let is_held = |port: usize| {
            self.network
                .holds
                .binary_search_by_key(&domain.ports.0[port].node, |hold| hold.node)
                .is_ok()
        };
        self.outlets = outlets::outlets(domain, &self.web, |port| {
            self.network.is_open[port] && !is_held(port)
        });
        Ok(())
    }

    pub fn present(&self, domain: &Domain, moment: Moment) -> Result<FlowField, Error> {
        let supplies = self.network.drive(domain, moment)?.supplies;
        let state = self.rebuilt(domain, &supplies);
        Ok(self.field(domain, [&state; 2], &Means::of(&state), &[]))
    }

    /// Tries a step. The result has the mean field over it and the field at its end.
    pub fn attempt(
        &mut self,
        domain: &Domain,
        step: &Step,
        effort: &mut Effort,
    ) -> Result<([FlowField; 2], Accuracy), Error> {
        if step.since_jump == 0.0 {
            self.history.clear();
        }
        let last = self.history.first();
        let mut weight = last
            .filter(|_| self.is_second_order)
            .map_or(0.0, |last| last.weight(step.size));
        let mut from = self.state.water.clone();
        if let Some(last) = last.filter(|_| weight > 0.0) {
            from.iter_mut()
                .zip(&last.filling)
                .for_each(|(water, rate)| *water += weight * step.size * rate);
            // Soil that is drying fast would be asked for water that it does not have.
            let is_overdrawn = |site: &web::Site| {
                site.curves.is_some() && from[site.node] < 0.5 * self.state.water[site.node]
            };
            if self.web.sites.iter().any(is_overdrawn) {
                (weight, from) = (0.0, self.state.water.clone());
            }
        }
        let drive = self.network.drive(
            domain,
            Moment {
                time: step.end,
                piece: step.start,
            },
        )?;
        let newton = self.newton(domain, &drive.supplies, &from, (1.0 - weight) * step.size);
        let guess = self.with_heads(domain, self.guess(&newton, step.size), &drive);
        let most = if step.adaptive && last.is_some() {
            MOST_ITERATIONS
        } else {
            MOST_ITERATIONS_UNAIDED
        };
        let mut solved = newton.solve(guess, most, effort);
        if let (Ok(end), Some(last)) = (&solved, last)
            && weight > 0.0
            && self.has_overshot(&newton, end, last, step)
        {
            weight = 0.0;
            solved = self
                .newton(domain, &drive.supplies, &self.state.water, step.size)
                .solve(end.pressures.clone(), most, effort);
        }
        let (end, means) = match solved {
            Ok(end) => {
                let means = last.map_or_else(
                    || Means::of(&end),
                    |last| Means::of(&end).toward(&last.means, weight),
                );
                (end, means)
            }
            Err(_) if !step.adaptive => self.in_parts(domain, step, effort)?,
            Err(node) => return Err(diverged(domain, step.start, node)),
        };

        let taken = Past::between(&self.state, &end, step.size, means);
        let fields = [
            self.field(domain, [&self.state, &end], &taken.means, &taken.filling),
            self.field(domain, [&end; 2], &Means::of(&end), &taken.filling),
        ];
        let accuracy = if step.adaptive {
            self.accuracy(domain, &end, &taken, weight > 0.0)
        } else {
            Accuracy::default()
        };
        self.trial = Some((end, taken));
        Ok((fields, accuracy))
    }

    pub fn archive(&mut self, domain: &Domain, archive: &mut Archive) {
        archive.values(&mut self.state.pressures);
        self.state
            .flows
            .scales
            .iter_mut()
            .for_each(|scale| archive.number(scale));
        archive.number(&mut self.largest_change);
        archive.span(&mut self.heads);
        let mut steps = self.history.len();
        archive.count(&mut steps, 2);
        self.history.resize_with(steps, || {
            Past::between(&self.state, &self.state, 1.0, Means::of(&self.state))
        });
        for Past {
            size,
            filling,
            rising,
            means,
        } in &mut self.history
        {
            archive.number(size);
            [
                filling,
                rising,
                &mut means.flows,
                &mut means.inflows,
                &mut means.runoff,
            ]
            .into_iter()
            .for_each(|values| archive.values(values));
        }
        if archive.is_restoring() {
            let supplies = vec![0.0; domain.ports.0.len()];
            self.state = self.rebuilt(domain, &supplies);
        }
    }

    pub fn commit(&mut self, domain: &Domain) {
        if let Some((end, taken)) = self.trial.take() {
            (self.largest_change, self.heads) = self.ranges(domain, &end);
            self.state = end;
            self.history.truncate(1);
            self.history.insert(0, taken);
        }
    }

    /// Whether a second-order step ran on after the flow had stopped. An outlet would never give
    /// that water back, and under fixed steps no error estimate watches each one.
    fn has_overshot(&self, newton: &Newton, end: &State, last: &Past, step: &Step) -> bool {
        let filling = end
            .water
            .iter()
            .zip(newton.from)
            .map(|(water, from)| (water - from) / newton.length);
        let has_dried = |outlet: &Outlet| {
            let before = last.means.inflows[outlet.port];
            before < 0.0 && end.exchange.inflows[outlet.port] > before / 2.0
        };
        !last.carries_on(filling) || (!step.adaptive && self.outlets.iter().any(has_dried))
    }

    /// A fixed step as several backward steps, each as long as converges.
    fn in_parts(
        &self,
        domain: &Domain,
        step: &Step,
        effort: &mut Effort,
    ) -> Result<(State, Means), Error> {
        let (mut state, mut means) = (self.state.clone(), Means::of(&self.state));
        let (mut done, mut share) = (0.0_f64, 0.25_f64);
        while done < 1.0 {
            share = share.min(1.0 - done);
            let time = |done: f64| step.start + done * (step.end - step.start);
            let drive = self.network.drive(
                domain,
                Moment {
                    time: time(done + share),
                    piece: step.start,
                },
            )?;
            let guess = self.with_heads(domain, state.pressures.clone(), &drive);
            match self
                .newton(domain, &drive.supplies, &state.water, share * step.size)
                .solve(guess, MOST_ITERATIONS_UNAIDED, effort)
            {
                Ok(next) => {
                    means = Means::of(&next).toward(&means, done / (done + share));
                    (state, done, share) = (next, done + share, 2.0 * share);
                }
                Err(node) if share < LEAST_SHARE => return Err(diverged(domain, time(done), node)),
                Err(_) => share /= 4.0,
            }
        }
        Ok((state, means))
    }

    fn newton<'a>(
        &'a self,
        domain: &'a Domain,
        supplies: &'a [f64],
        from: &'a [f64],
        length: f64,
    ) -> Newton<'a> {
        Newton {
            domain,
            web: &self.web,
            outlets: &self.outlets,
            held: &self.held,
            supplies,
            from,
            length,
        }
    }

    /// The state, from the pressures and scales that a checkpoint holds.
    fn rebuilt(&self, domain: &Domain, supplies: &[f64]) -> State {
        let scales = Scales::Frozen(&self.state.flows.scales);
        self.newton(domain, supplies, &[], f64::INFINITY)
            .state_with(self.state.pressures.clone(), scales)
    }

    /// Carries on as the last step went: in water where the soil is dry, else in pressure.
    fn guess(&self, newton: &Newton, size: f64) -> Vec<f64> {
        let Some(last) = self.history.first() else {
            return self.state.pressures.clone();
        };
        let span = size.min(3.0 * last.size);
        let mut update: Vec<f64> = last.rising.iter().map(|rate| rate * span).collect();
        for site in &self.web.sites {
            let node = site.node;
            if site
                .curves
                .is_some_and(|curves| -curves.alpha * self.state.pressures[node] > 1.0)
                && last.filling[node] > 0.0
            {
                update[node] = last.filling[node] * span / self.state.capacity[node];
            }
        }
        newton.moved(&self.state, &update)
    }

    fn with_heads(&self, domain: &Domain, mut pressures: Vec<f64>, drive: &Drive) -> Vec<f64> {
        for (hold, head) in self.network.holds.iter().zip(&drive.heads) {
            pressures[hold.node] = head - domain.grid.points[hold.node][1];
        }
        pressures
    }

    fn ranges(&self, domain: &Domain, end: &State) -> (f64, Span) {
        let changes = end
            .wetness
            .iter()
            .zip(&self.initial.wetness)
            .map(|(now, then)| now.saturation - then.saturation);
        let heads = end
            .pressures
            .iter()
            .zip(&domain.grid.points)
            .map(|(pressure, [_, y])| pressure + y);
        (
            self.largest_change.max(Span::of(changes).magnitude()),
            self.heads.join(Span::of(heads)),
        )
    }

    /// Each node's error in water, over what it holds across the solution's range.
    fn accuracy(
        &self,
        domain: &Domain,
        end: &State,
        taken: &Past,
        is_second_order: bool,
    ) -> Accuracy {
        let (change, heads) = self.ranges(domain, end);
        let mut scales = vec![0.0; end.water.len()];
        for site in &self.web.sites {
            let is_saturated = self.state.pressures[site.node].min(end.pressures[site.node]) >= 0.0;
            let drains = if is_saturated {
                0.0
            } else {
                LENIENCE * site.drainable() * site.volume * change.max(0.02)
            };
            scales[site.node] += drains + site.storage * heads.width();
        }
        self.held.iter().for_each(|&node| scales[node] = 0.0);
        let error = |node: usize| history::error(taken, &self.history, is_second_order, node);
        let errors = (0..scales.len())
            .filter(|&node| scales[node] > 0.0)
            .map(|node| error(node).0 / scales[node]);
        Accuracy {
            own: Some((Span::of(errors).magnitude(), error(0).1)),
            ..Accuracy::default()
        }
    }
}

/// Water that can drain decides a head in time, and an outlet does so in the steady state too.
fn network(
    domain: &Domain,
    web: &Web,
    is_steady: bool,
    warnings: &mut Vec<Warning>,
) -> Result<Network, Error> {
    let mut anchors = vec![0.0; domain.grid.size()];
    for site in web.sites.iter().filter(|_| !is_steady) {
        anchors[site.node] += site.drainable() * site.volume + site.storage;
    }
    for port in domain
        .ports
        .0
        .iter()
        .filter(|port| domain.conditions[port.condition].law.is_some())
    {
        anchors[port.node] = 1.0;
    }
    Network::new(domain, &anchors, warnings)
}

fn diverged(domain: &Domain, time: f64, node: usize) -> Error {
    let cause = "unsaturated flow does not converge, however short the step. Look there for a flux \
                 that the soil cannot give or take; `rain` would limit it.";
    domain.failure(time, node, cause)
}

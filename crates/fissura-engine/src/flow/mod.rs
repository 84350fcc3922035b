//! The flow of water: the field that transport rides on, and the water budget.

mod field;
mod head;
mod network;
mod prescribed;
mod steady;
mod transient;
mod unsaturated;

use std::sync::Arc;

use fissura_time::{Scheme, Step};

use crate::archive::Archive;
use crate::assembly::Domain;
use crate::balance::Effort;
use crate::budget::{Budget, Ledger, Rates, TermKind};
use crate::error::Error;

use crate::input::Law;
use crate::model::{Model, Moment, Regime};
use crate::warning::Warning;
pub(crate) use field::{FlowField, Pores};
use steady::SteadyFlow;
use transient::TransientFlow;
use unsaturated::UnsaturatedFlow;

/// How well a step did, each measure relative to the solution's range.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Accuracy {
    /// The estimated error.
    pub error: f64,
    /// The largest change.
    pub change: f64,
    /// How far the flow at the step's end is from its mean, which transport takes throughout.
    pub lag: f64,
    /// For the first step after a jump, its size over that of the fastest response it set off.
    pub haste: f64,
    /// The error of a scheme that is not the step's, with the power of the step that it goes with.
    pub own: Option<(f64, f64)>,
}

/// The values that drive the flow at one time.
#[derive(Clone, Debug, PartialEq)]
struct Drive {
    /// One for each held node.
    heads: Vec<f64>,
    /// The water supplied by each port.
    supplies: Vec<f64>,
}

enum Solver {
    Steady(Box<SteadyFlow>),
    Prescribed,
    Transient(Box<TransientFlow>),
    Unsaturated(Box<UnsaturatedFlow>),
}

/// The flow through a run.
pub(crate) struct Flow {
    solver: Solver,
    /// The field at the present time.
    pub now: Arc<FlowField>,
    /// The mean field over the step last tried, and the field at its end.
    pub during: Arc<FlowField>,
    pub after: Arc<FlowField>,
    /// Fields already solved, so that an unchanged drive costs nothing.
    recent: Vec<(Drive, Arc<FlowField>)>,
    largest_turnover: f64,
    ledger: Ledger,
    runoff: Ledger,
    pub effort: Effort,
}

impl Flow {
    pub fn new(model: &Model, domain: &Domain, warnings: &mut Vec<Warning>) -> Result<Self, Error> {
        let mut terms: Vec<_> = domain
            .conditions
            .iter()
            .map(|c| (c.kind, c.name.clone()))
            .collect();
        let runoff = Ledger::new(
            terms
                .iter()
                .map(|(_, name)| (TermKind::Runoff, name.clone()))
                .collect(),
        );
        let solver = match model.regime {
            _ if model.is_unsaturated() => {
                Solver::Unsaturated(Box::new(UnsaturatedFlow::new(model, domain, warnings)?))
            }
            Regime::Steady => Solver::Steady(Box::new(SteadyFlow::new(domain, warnings)?)),
            Regime::Transient => {
                Solver::Transient(Box::new(TransientFlow::new(model, domain, warnings)?))
            }
            Regime::Prescribed => {
                terms.push((TermKind::Gain, "water".to_owned()));
                Solver::Prescribed
            }
        };
        let mut flow = Self {
            solver,
            now: Arc::default(),
            during: Arc::default(),
            after: Arc::default(),
            recent: Vec::new(),
            largest_turnover: 0.0,
            ledger: Ledger::new(terms),
            runoff,
            effort: Effort::default(),
        };
        flow.refresh(domain, 0.0)?;
        let is_constant = flow.is_constant(domain);
        if is_constant {
            warnings.extend(dry_inlets(domain, &flow.now));
        }
        match &mut flow.solver {
            Solver::Prescribed => warnings.extend(prescribed::gain_warning(domain, &flow.now)),
            // Its factors are made again should the caller change the drive.
            Solver::Steady(solver) if is_constant => solver.release(),
            _ => {}
        }
        Ok(flow)
    }

    /// Whether the field stays as it is, unless the caller changes a condition.
    pub fn is_constant(&self, domain: &Domain) -> bool {
        let mut water = domain
            .conditions
            .iter()
            .flat_map(|c| c.head.iter().chain(&c.supply));
        !self.stores_water() && !water.any(|input| input.value.varies_in_time())
    }

    fn stores_water(&self) -> bool {
        match &self.solver {
            Solver::Transient(_) => true,
            Solver::Unsaturated(solver) => !solver.is_steady,
            Solver::Steady(_) | Solver::Prescribed => false,
        }
    }

    /// Takes up conditions that the caller has changed.
    pub fn restart(&mut self, domain: &Domain, time: f64) -> Result<(), Error> {
        match &mut self.solver {
            Solver::Steady(solver) => {
                if solver.reconnect(domain)? {
                    self.recent.clear();
                }
            }
            Solver::Transient(solver) => solver.reconnect(domain)?,
            Solver::Unsaturated(solver) => {
                solver.reconnect(domain)?;
                self.recent.clear();
            }
            Solver::Prescribed => {}
        }
        self.refresh(domain, time)
    }

    fn refresh(&mut self, domain: &Domain, time: f64) -> Result<(), Error> {
        self.now = self.field(domain, Moment::after(time))?;
        [self.ledger.now, self.runoff.now] = self.rates(domain, &self.now);
        Ok(())
    }

    /// Takes a steady flow as it is just after this time, until the next attempt.
    pub fn hold_from(&mut self, domain: &Domain, time: f64) -> Result<(), Error> {
        self.during = self.field(domain, Moment::after(time))?;
        self.after = self.during.clone();
        Ok(())
    }

    /// Finds the flow during a step.
    pub fn attempt(
        &mut self,
        domain: &Domain,
        step: &Step,
        scheme: &Scheme,
    ) -> Result<Accuracy, Error> {
        let stepped = match &mut self.solver {
            Solver::Transient(solver) => {
                Some(solver.attempt(domain, step, scheme, &mut self.effort)?)
            }
            Solver::Unsaturated(solver) if !solver.is_steady => {
                Some(solver.attempt(domain, step, &mut self.effort)?)
            }
            _ => None,
        };
        if let Some((fields, accuracy)) = stepped {
            [self.during, self.after] = fields.map(Arc::new);
            return Ok(accuracy);
        }
        let moment = |time| Moment {
            time,
            piece: step.start,
        };
        self.during = self.field(domain, moment((step.start + step.end) / 2.0))?;
        self.after = self.field(domain, moment(step.end))?;
        if Arc::ptr_eq(&self.during, &self.after) {
            return Ok(Accuracy::default());
        }
        let flows = || self.during.inflow.iter().zip(&self.after.inflow);
        let turnover: f64 = flows()
            .map(|(during, after)| during.abs().max(after.abs()))
            .sum();
        self.largest_turnover = self.largest_turnover.max(turnover);
        let change: f64 = flows().map(|(during, after)| (after - during).abs()).sum();
        // Flow that starts from rest changes by all of itself in its first step, however short.
        let lag = if change > 0.0 && step.since_jump > 0.0 {
            change / self.largest_turnover
        } else {
            0.0
        };
        Ok(Accuracy {
            lag,
            ..Accuracy::default()
        })
    }

    pub fn commit(&mut self, domain: &Domain, step: &Step) {
        match &mut self.solver {
            Solver::Transient(solver) => solver.commit(step),
            Solver::Unsaturated(solver) => solver.commit(domain),
            Solver::Steady(_) | Solver::Prescribed => {}
        }
        if !Arc::ptr_eq(&self.now, &self.after) {
            self.now = self.after.clone();
            [self.ledger.now, self.runoff.now] = self.rates(domain, &self.now);
        }
        let [mean, runoff] = if Arc::ptr_eq(&self.now, &self.during) {
            [self.ledger.now.clone(), self.runoff.now.clone()]
        } else {
            self.rates(domain, &self.during)
        };
        self.ledger.book(&mean, step.size);
        self.runoff.book(&runoff, step.size);
    }

    pub fn archive(
        &mut self,
        domain: &Domain,
        time: f64,
        archive: &mut Archive,
    ) -> Result<(), Error> {
        match &mut self.solver {
            Solver::Transient(solver) => solver.archive(archive),
            Solver::Unsaturated(solver) if !solver.is_steady => solver.archive(domain, archive),
            _ => {}
        }
        if archive.is_restoring() && time > 0.0 {
            // As at the end of the last step: before any jump at this time.
            self.now = self.field(
                domain,
                Moment {
                    time,
                    piece: time.next_down(),
                },
            )?;
        }
        archive.number(&mut self.largest_turnover);
        self.ledger.archive(archive);
        self.runoff.archive(archive);
        self.effort.archive(archive);
        Ok(())
    }

    /// The mean head in a node's blocks; NaN if it has none.
    pub fn block_head(&self, node: usize) -> f64 {
        match &self.solver {
            Solver::Transient(solver) => solver.block_head(node),
            _ => f64::NAN,
        }
    }

    pub fn warning(&self, domain: &Domain) -> Option<Warning> {
        match &self.solver {
            Solver::Transient(solver) => solver.loading.warning(domain, "head"),
            _ => None,
        }
    }

    pub fn budget(&self, domain: &Domain, time: f64) -> Budget {
        let mut budget = match &self.solver {
            Solver::Transient(solver) => self.ledger.budget(&solver.holdings(), true),
            Solver::Unsaturated(solver) if !solver.is_steady => {
                self.ledger.budget(&solver.holdings(domain), true)
            }
            _ => self.ledger.budget(&[], time > 0.0),
        };
        let runoff = self
            .runoff
            .budget(&[], false)
            .terms
            .into_iter()
            .zip(&domain.conditions);
        budget.runoff = runoff
            .filter(|(_, condition)| matches!(condition.law, Some(Law::Rain { .. })))
            .map(|(term, _)| term)
            .collect();
        budget
    }

    /// Those of the budget, and those of runoff.
    fn rates(&self, domain: &Domain, field: &FlowField) -> [Rates; 2] {
        let mut rates = [self.ledger.no_rates(), self.runoff.no_rates()];
        for (rates, flows) in rates.iter_mut().zip([&field.inflow, &field.runoff]) {
            domain
                .ports
                .0
                .iter()
                .zip(flows)
                .for_each(|(port, flow)| rates.add(port.condition, *flow));
        }
        if let Solver::Prescribed = self.solver {
            field
                .gain
                .iter()
                .for_each(|gain| rates[0].add(domain.conditions.len(), *gain));
        }
        rates
    }

    fn field(&mut self, domain: &Domain, moment: Moment) -> Result<Arc<FlowField>, Error> {
        let drive = match &self.solver {
            Solver::Transient(solver) => return solver.present(domain, moment).map(Arc::new),
            Solver::Unsaturated(solver) if !solver.is_steady => {
                return solver.present(domain, moment).map(Arc::new);
            }
            Solver::Unsaturated(solver) => solver.network.drive(domain, moment)?,
            Solver::Steady(solver) => solver.network.drive(domain, moment)?,
            Solver::Prescribed => Drive {
                heads: Vec::new(),
                supplies: network::supplies(domain, moment, |_| true)?,
            },
        };
        if let Some((_, field)) = self.recent.iter().find(|(known, _)| *known == drive) {
            return Ok(field.clone());
        }
        let field = Arc::new(match &mut self.solver {
            Solver::Steady(solver) => {
                solver.solve(domain, &drive, moment.time, &mut self.effort)?
            }
            Solver::Unsaturated(solver) => {
                solver.settle(domain, &drive, moment.time, &mut self.effort)?
            }
            _ => prescribed::field(domain, &drive.supplies)?,
        });
        self.recent.truncate(1);
        self.recent.insert(0, (drive, field.clone()));
        Ok(field)
    }
}

/// Boundaries and sources that say what entering water carries, where none enters.
fn dry_inlets(domain: &Domain, field: &FlowField) -> Vec<Warning> {
    let mut is_wet = vec![false; domain.conditions.len()];
    for ports in domain.ports.by_node().filter(|ports| {
        field.inflow[ports.clone()]
            .iter()
            .any(|inflow| *inflow > 0.0)
    }) {
        domain.ports.0[ports]
            .iter()
            .for_each(|port| is_wet[port.condition] = true);
    }
    let dry = domain
        .conditions
        .iter()
        .zip(is_wet)
        .filter(|(condition, is_wet)| {
            !is_wet && condition.head.is_none() && condition.law.is_none()
        });
    let unused = dry.filter_map(|(condition, _)| {
        condition
            .solutes
            .iter()
            .flat_map(|given| &given.carried)
            .find(|input| !input.is_zero())
    });
    unused
        .map(|input| {
            Warning::new(
                "dry-inlet",
                format!(
                    "No water enters where `{}` applies, so it has no effect.",
                    input.key
                ),
            )
        })
        .collect()
}

//! The flow of water: the field that transport rides on, and the water budget.

mod head;
mod network;
mod prescribed;
mod steady;

use std::sync::Arc;

use fissura_elements::Vector;
use fissura_time::Step;

use crate::assembly::Domain;
use crate::balance::Effort;
use crate::budget::{Budget, Ledger, Rates, TermKind};
use crate::error::Error;
use crate::model::{Model, Moment, Regime};
use steady::SteadyFlow;

/// The flow at one time. It balances at every node, so a uniform concentration stays uniform.
#[derive(Debug, Default)]
pub(crate) struct FlowField {
    /// NaN where there is none. Empty for prescribed flow.
    pub head: Vec<f64>,
    /// The Darcy flux at each element's Gauss points.
    pub flux: Vec<[Vector; 4]>,
    /// The water that enters by each port.
    pub inflow: Vec<f64>,
    /// The water that appears at each node by no port. Empty if there is none.
    pub gain: Vec<f64>,
}

impl FlowField {
    pub fn mean_flux(&self, domain: &Domain, element: usize) -> Vector {
        let count = domain.grid.elements[element].nodes().len();
        self.flux[element][..count].iter().sum::<Vector>() / count as f64
    }

    fn rates(&self, domain: &Domain) -> Rates {
        let terms = domain.conditions.len();
        let mut rates = Rates::zeros(terms + usize::from(!self.gain.is_empty()));
        for (port, inflow) in domain.ports.0.iter().zip(&self.inflow) {
            rates.add(port.condition, *inflow);
        }
        for gain in &self.gain {
            rates.add(terms, *gain);
        }
        rates
    }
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
    pub effort: Effort,
}

impl Flow {
    pub fn new(model: &Model, domain: &Domain, warnings: &mut Vec<String>) -> Result<Self, Error> {
        let mut terms: Vec<_> = domain
            .conditions
            .iter()
            .map(|c| (c.kind, c.name.clone()))
            .collect();
        let solver = match model.regime {
            Regime::Steady => Solver::Steady(Box::new(SteadyFlow::new(domain, warnings)?)),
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
            effort: Effort::default(),
        };
        flow.refresh(domain, 0.0)?;
        warnings.extend(prescribed::gain_warning(domain, &flow.now));
        Ok(flow)
    }

    /// Takes up conditions that the caller has changed.
    pub fn restart(&mut self, domain: &Domain, time: f64) -> Result<(), Error> {
        if let Solver::Steady(solver) = &mut self.solver
            && solver.reconnect(domain)?
        {
            self.recent.clear();
        }
        self.refresh(domain, time)
    }

    fn refresh(&mut self, domain: &Domain, time: f64) -> Result<(), Error> {
        self.now = self.field(domain, Moment::after(time))?;
        self.ledger.now = self.now.rates(domain);
        Ok(())
    }

    /// Frees the factors if the drive is constant. They are made again should the caller change it.
    pub fn rest(&mut self, domain: &Domain) {
        let mut water = domain
            .conditions
            .iter()
            .flat_map(|c| c.head.iter().chain(&c.supply));
        if let Solver::Steady(solver) = &mut self.solver
            && !water.any(|input| input.value.varies_in_time())
        {
            solver.release();
        }
    }

    /// Finds the flow during a step. The result is the relative time error that transport makes
    /// by taking it as constant over the step.
    pub fn attempt(&mut self, domain: &Domain, step: &Step) -> Result<f64, Error> {
        let moment = |time| Moment {
            time,
            piece: step.start,
        };
        self.during = self.field(domain, moment((step.start + step.end) / 2.0))?;
        self.after = self.field(domain, moment(step.end))?;
        if Arc::ptr_eq(&self.during, &self.after) {
            return Ok(0.0);
        }
        let flows = || self.during.inflow.iter().zip(&self.after.inflow);
        let turnover: f64 = flows()
            .map(|(during, after)| during.abs().max(after.abs()))
            .sum();
        self.largest_turnover = self.largest_turnover.max(turnover);
        let change: f64 = flows().map(|(during, after)| (after - during).abs()).sum();
        Ok(if change > 0.0 {
            (change / self.largest_turnover).powi(2) / 4.0
        } else {
            0.0
        })
    }

    pub fn commit(&mut self, domain: &Domain, step: &Step) {
        if !Arc::ptr_eq(&self.now, &self.after) {
            self.now = self.after.clone();
            self.ledger.now = self.now.rates(domain);
        }
        let is_constant = Arc::ptr_eq(&self.now, &self.during);
        let mean = if is_constant {
            self.ledger.now.clone()
        } else {
            self.during.rates(domain)
        };
        self.ledger.book(&mean, step.size);
    }

    pub fn budget(&self, time: f64) -> Budget {
        self.ledger.budget(&[], time > 0.0)
    }

    fn field(&mut self, domain: &Domain, moment: Moment) -> Result<Arc<FlowField>, Error> {
        let drive = match &self.solver {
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
            Solver::Prescribed => prescribed::field(domain, &drive.supplies)?,
        });
        self.recent.truncate(1);
        self.recent.insert(0, (drive, field.clone()));
        Ok(field)
    }
}

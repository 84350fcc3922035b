//! The flow of water: the field that transport rides on, and the water budget.

mod head;
mod network;
mod prescribed;
mod steady;
mod transient;

use std::sync::Arc;

use fissura_elements::Vector;
use fissura_time::{Scheme, Step};

use crate::assembly::Domain;
use crate::balance::Effort;
use crate::budget::{Budget, Ledger, Rates, TermKind};
use crate::error::Error;
use crate::model::{Model, Moment, Regime};
use steady::SteadyFlow;
use transient::TransientFlow;

/// The flow at one time. It balances at every node, so a uniform concentration stays uniform.
#[derive(Debug, Default)]
pub(crate) struct FlowField {
    /// NaN where there is none. Empty for prescribed flow.
    pub head: Vec<f64>,
    /// The Darcy flux at each element's Gauss points.
    pub flux: Vec<[Vector; 4]>,
    /// The water that passes each link, from its first node to its second.
    pub links: Vec<f64>,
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

    /// The cell Peclet number, |q| l / θD along the flow.
    pub fn peclet(&self, domain: &Domain, element: usize, solute: usize) -> f64 {
        let (grid, flux) = (&domain.grid, self.mean_flux(domain, element));
        flux.try_normalize(0.0).map_or(0.0, |along| {
            let spreading = along.dot(&(grid.medium(element).dispersion(solute, flux) * along));
            flux.norm() * grid.quadrature(element).length_along(along) / spreading
        })
    }
}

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
        !matches!(self.solver, Solver::Transient(_))
            && !water.any(|input| input.value.varies_in_time())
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
            Solver::Prescribed => {}
        }
        self.refresh(domain, time)
    }

    fn refresh(&mut self, domain: &Domain, time: f64) -> Result<(), Error> {
        self.now = self.field(domain, Moment::after(time))?;
        self.ledger.now = self.rates(domain, &self.now);
        Ok(())
    }

    /// Finds the flow during a step.
    pub fn attempt(
        &mut self,
        domain: &Domain,
        step: &Step,
        scheme: &Scheme,
    ) -> Result<Accuracy, Error> {
        if let Solver::Transient(solver) = &mut self.solver {
            let (fields, accuracy) = solver.attempt(domain, step, scheme, &mut self.effort)?;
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
        if let Solver::Transient(solver) = &mut self.solver {
            solver.commit(step);
        }
        if !Arc::ptr_eq(&self.now, &self.after) {
            self.now = self.after.clone();
            self.ledger.now = self.rates(domain, &self.now);
        }
        let is_constant = Arc::ptr_eq(&self.now, &self.during);
        let mean = if is_constant {
            self.ledger.now.clone()
        } else {
            self.rates(domain, &self.during)
        };
        self.ledger.book(&mean, step.size);
    }

    /// The mean head in a node's blocks; NaN if it has none.
    pub fn block_head(&self, node: usize) -> f64 {
        match &self.solver {
            Solver::Transient(solver) => solver.block_head(node),
            _ => f64::NAN,
        }
    }

    pub fn warning(&self, domain: &Domain) -> Option<String> {
        match &self.solver {
            Solver::Transient(solver) => solver.loading.warning(domain, "head"),
            _ => None,
        }
    }

    pub fn budget(&self, time: f64) -> Budget {
        match &self.solver {
            Solver::Transient(solver) => self.ledger.budget(&solver.holdings(), true),
            _ => self.ledger.budget(&[], time > 0.0),
        }
    }

    fn rates(&self, domain: &Domain, field: &FlowField) -> Rates {
        let mut rates = self.ledger.no_rates();
        for (port, inflow) in domain.ports.0.iter().zip(&field.inflow) {
            rates.add(port.condition, *inflow);
        }
        if let Solver::Prescribed = self.solver {
            field
                .gain
                .iter()
                .for_each(|gain| rates.add(domain.conditions.len(), *gain));
        }
        rates
    }

    fn field(&mut self, domain: &Domain, moment: Moment) -> Result<Arc<FlowField>, Error> {
        let drive = match &self.solver {
            Solver::Transient(solver) => return solver.present(domain, moment).map(Arc::new),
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
            _ => prescribed::field(domain, &drive.supplies)?,
        });
        self.recent.truncate(1);
        self.recent.insert(0, (drive, field.clone()));
        Ok(field)
    }
}

/// Boundaries and sources that say what entering water carries, where none enters.
fn dry_inlets(domain: &Domain, field: &FlowField) -> Vec<String> {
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
        .filter(|(condition, is_wet)| !is_wet && condition.head.is_none());
    let unused = dry.filter_map(|(condition, _)| {
        condition
            .solutes
            .iter()
            .flat_map(|given| &given.carried)
            .find(|input| !input.is_zero())
    });
    unused
        .map(|input| {
            format!(
                "No water enters where `{}` applies, so it has no effect.",
                input.key
            )
        })
        .collect()
}

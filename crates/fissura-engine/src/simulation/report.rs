//! What a run says about itself: budgets, work, choices and warnings.

use fissura_mesh::Element;
use fissura_time::Method;

use super::Simulation;
use crate::budget::{Budget, TermKind};
use crate::model::{Advection, Integrator, Regime};
use crate::problem::SetKind;
use crate::support::{Interval, NodeId, Rounded, Warning};
use crate::transport::{Fallback, SpeciesSolver};

/// A budget that closes worse than this is reported.
const SOUND_IMBALANCE: f64 = 1e-7;

/// The work done so far.
#[doc(alias = "solver counts")]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Work {
    /// Steps kept.
    pub steps: usize,
    /// Steps tried and found too long.
    pub rejected_steps: usize,
    /// Factorisations for transport.
    pub factorizations: usize,
    /// Solves for transport.
    pub solves: usize,
    /// Factorisations for flow.
    pub flow_factorizations: usize,
    /// Solves for flow.
    pub flow_solves: usize,
    /// The size of each matrix.
    pub unknowns: usize,
}

/// A numerical choice, and why it was made.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Choice {
    /// What was to be chosen, such as `"advection"`.
    pub topic: String,
    /// What is in use.
    pub choice: String,
    /// Why.
    pub reason: String,
}

/// How finely one material is meshed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MaterialSummary {
    /// Its name.
    pub name: String,
    /// Whether it is a fracture and not a rock.
    pub is_fracture: bool,
    /// The number of its elements.
    pub elements: usize,
    /// Its shortest and longest edge.
    pub size: [f64; 2],
    /// Its largest cell Peclet number, |q| l / θD along the flow. None with no solute.
    pub peclet: Option<f64>,
}

/// What a boundary or source touches.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ConditionSummary {
    /// Its name.
    pub name: String,
    /// Whether it is a boundary or a source.
    pub kind: TermKind,
    /// The number of its nodes, on the grid that is solved on.
    pub nodes: usize,
    /// The area of a boundary's edges and fracture ends, or of a source's lines. None for any other source.
    pub area: Option<f64>,
}

impl Simulation {
    /// The budget of water.
    pub fn water_budget(&self) -> Budget {
        self.flow.budget(&self.domain, self.time())
    }

    /// The budget of this solute, or for `"temperature"` that of heat, as energy.
    pub fn solute_budget(&self, solute: &str) -> Option<Budget> {
        Some(self.solute(solute)?.budget())
    }

    /// This solute's least and greatest concentration, over all nodes and all steps so far.
    pub fn extremes(&self, solute: &str) -> Option<[f64; 2]> {
        let Interval { low, high } = self.solute(solute)?.extremes;
        Some([low, high])
    }

    fn solute(&self, name: &str) -> Option<&SpeciesSolver> {
        self.transport
            .solvers
            .iter()
            .find(|solute| solute.species.name == name)
    }

    /// The work done so far.
    pub fn work(&self) -> Work {
        let counts = || self.transport.solvers.iter().map(|solute| solute.counts);
        Work {
            steps: self.schedule.as_ref().map_or(0, |schedule| schedule.steps),
            rejected_steps: self
                .schedule
                .as_ref()
                .map_or(0, |schedule| schedule.rejected_steps),
            factorizations: counts().map(|counts| counts.factorizations).sum(),
            solves: counts().map(|counts| counts.solves).sum(),
            flow_factorizations: self.flow.counts.factorizations,
            flow_solves: self.flow.counts.solves,
            unknowns: self.domain.grid.size(),
        }
    }

    /// The schemes in use.
    pub fn schemes(&self) -> Vec<Choice> {
        const ASKED: &str = "asked for";
        let numerics = &self.model.numerics;
        let mut choices = Vec::new();
        let mut note = |topic: &str, choice: &str, reason: &str| {
            choices.push(Choice {
                topic: topic.into(),
                choice: choice.into(),
                reason: reason.into(),
            });
        };
        if !self.transport.is_empty() {
            let corrected = self
                .transport
                .solvers
                .iter()
                .map(|solute| solute.corrections.steps)
                .max()
                .unwrap_or(0);
            let solves = self
                .schedule
                .as_ref()
                .map_or("the steady state".to_owned(), |schedule| {
                    format!("{corrected} of {} steps", schedule.steps)
                });
            match numerics.advection {
                Advection::Auto if corrected == 0 => note(
                    "advection",
                    "galerkin",
                    if self.domain.grid.has_layers() {
                        "with monotone wall layers, it kept within the range of the data"
                    } else {
                        "it kept within the range of the data"
                    },
                ),
                Advection::Auto => note(
                    "advection",
                    "bounded",
                    &format!("Galerkin would have overshot in {solves}"),
                ),
                Advection::Galerkin => note("advection", "galerkin", ASKED),
                Advection::Upstream => note("advection", "upstream", ASKED),
                Advection::Bounded => note("advection", "bounded", ASKED),
            }
        }
        match &self.plan.summary {
            Some(done) => note("wall_layers", "on", done),
            None if numerics.wall_layers => note(
                "wall_layers",
                "off",
                "no cell beside a fracture needs cutting",
            ),
            None => note("wall_layers", "off", ASKED),
        }
        let (Some(schedule), Some(time)) = (&self.schedule, &self.model.time) else {
            note("integrator", "steady", "no time span is given");
            return choices;
        };
        let method = match schedule.method {
            Method::Backward => "backward",
            Method::MidDifference { .. } => "mid-difference",
            Method::ThirdOrder => "sdirk3",
        };
        let periods = self.krylov.as_ref().map_or(0, |krylov| krylov.periods);
        let fallback = match self.krylov.as_ref().and_then(|krylov| krylov.fallback) {
            Some(Fallback::TooSharp) => "a front was too sharp for a Krylov projection",
            Some(Fallback::Overshoots) => "a Krylov projection would have overshot",
            None => "it is third order and damps stiff parts",
        };
        match (periods, schedule.steps, numerics.integrator) {
            (0, _, Integrator::Auto | Integrator::Krylov) => note("integrator", method, fallback),
            (0, ..) => note("integrator", method, ASKED),
            (_, 0, _) => note("integrator", "krylov", ASKED),
            (_, steps, _) => note(
                "integrator",
                "krylov",
                &format!(
                    "it covered {periods} stretches more cheaply than steps, and {steps} {method} steps did the rest"
                ),
            ),
        }
        if self.model.is_unsaturated() && self.model.regime == Regime::Transient {
            match numerics.integrator {
                Integrator::Backward => note("flow_integrator", "backward", ASKED),
                _ => note(
                    "flow_integrator",
                    "bdf2",
                    "it is second order with one Newton solve in a step",
                ),
            }
        }
        match time.step {
            Some(_) => note("step", "fixed", ASKED),
            None => note(
                "step",
                "adaptive",
                &format!("to meet a tolerance of {}", Rounded(numerics.tolerance)),
            ),
        }
        choices
    }

    /// What the user should know about the model and the run so far.
    pub fn warnings(&self) -> Vec<String> {
        let warnings = self.coded_warnings().into_iter();
        warnings.map(|warning| warning.message).collect()
    }

    /// The same [warnings](Simulation::warnings), each with a code that a program can rely on.
    pub fn coded_warnings(&self) -> Vec<Warning> {
        let mut warnings = self.warnings.clone();
        warnings.extend(self.flow.warning(&self.domain));
        warnings.extend(
            self.transport
                .solvers
                .iter()
                .filter_map(|solute| solute.reversal.warning(&self.domain, &solute.species.name)),
        );
        let mut budgets = vec![("water".to_owned(), self.water_budget())];
        if self.schedule.is_some() || self.is_settled {
            warnings.extend(
                self.transport
                    .solvers
                    .iter()
                    .filter_map(SpeciesSolver::overshoot_warning),
            );
            let of_solute = |s: &SpeciesSolver| (format!("`{}`", s.species.name), s.budget());
            budgets.extend(self.transport.solvers.iter().map(of_solute));
        }
        for (name, budget) in budgets
            .iter()
            .filter(|(_, budget)| budget.imbalance > SOUND_IMBALANCE)
        {
            warnings.push(Warning::new("budget-imbalance", format!(
                "The budget of {name} closes only to {:.2}. Round-off does this where properties \
                 differ by very many powers of ten.",
                Rounded(budget.imbalance)
            )));
        }
        let forced = self
            .schedule
            .as_ref()
            .map_or(0, |schedule| schedule.clock.forced_steps());
        if forced > 10 {
            warnings.push(Warning::new("tolerance-missed", format!(
                "{forced} steps missed the tolerance at the shortest size allowed. If an expression \
                 jumps in time, give it as a `steps` series."
            )));
        }
        warnings
    }

    /// What each boundary, then each source touches.
    pub fn condition_summaries(&self) -> Vec<ConditionSummary> {
        let (grid, patches) = (&self.domain.grid, &self.domain.patches.0);
        let conditions = self.domain.conditions.iter().enumerate();
        let summaries = conditions.map(|(index, condition)| {
            let own: Vec<_> = patches
                .iter()
                .filter(|patch| patch.owner == index)
                .collect();
            let edges = grid.regions[index].edges.iter();
            ConditionSummary {
                name: condition.name.clone(),
                kind: TermKind::of(condition.kind),
                nodes: own.chunk_by(|a, b| a.node == b.node).count(),
                area: if condition.kind == SetKind::Boundary {
                    Some(own.iter().map(|patch| patch.measure).sum())
                } else {
                    edges
                        .flat_map(|&edge| grid.edge_quadrature(edge).nodal_volumes())
                        .reduce(|a, b| a + b)
                },
            }
        });
        summaries.collect()
    }

    /// Each rock's, then each fracture's element sizes and Peclet number.
    pub fn material_summaries(&self) -> Vec<MaterialSummary> {
        let rocks = self.model.rocks.iter().map(|rock| (&rock.name, false));
        let names = rocks.chain(
            self.model
                .fractures
                .iter()
                .map(|fracture| (&fracture.name, true)),
        );
        let mut summaries: Vec<_> = names
            .map(|(name, is_fracture)| MaterialSummary {
                name: name.clone(),
                is_fracture,
                elements: 0,
                size: [f64::INFINITY, 0.0],
                peclet: (!self.transport.is_empty()).then_some(0.0),
            })
            .collect();
        let grid = &self.domain.grid;
        for (index, element) in grid.elements.ids().zip(self.elements()) {
            let summary = &mut summaries[grid.medium(index).material];
            summary.elements += 1;
            let line = if let Element::Line(ends) = *element {
                Some(ends)
            } else {
                None
            };
            for length in element
                .edges()
                .chain(line)
                .map(|edge| grid.edge_vector(edge.map(NodeId)).norm())
            {
                summary.size = [summary.size[0].min(length), summary.size[1].max(length)];
            }
            let peclets = (0..self.transport.solvers.len())
                .map(|solute| self.flow.now.peclet(&self.domain, index, solute));
            summary.peclet = summary
                .peclet
                .map(|largest| peclets.fold(largest, f64::max));
        }
        summaries
    }
}

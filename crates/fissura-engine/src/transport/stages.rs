//! The backward solves of a step, for one solute or for several that share their factors.

use fissura_time::{Scheme, Stage, Step, Stepper};

use super::boundary_terms::{BoundaryTerms, TermValues};
use super::chain::{DecayRates, decay_rates};
use crate::model::Moment;
use crate::storage::{BackwardEuler, Forcing};
use crate::support::Error;

/// One solute's part in the stages.
pub(super) struct Stages<'a> {
    pub solver: BackwardEuler<'a>,
    pub terms: &'a BoundaryTerms,
    pub has_daughters: bool,
    pub stepper: &'a mut Stepper,
    pub start: &'a [f64],
    pub record: StageRecord,
}

/// What the stages leave behind, beside what the stepper holds.
#[derive(Default)]
pub(super) struct StageRecord {
    pub decayed: DecayRates,
    /// The time means of the boundary terms, and every value that they were seen to take.
    pub mean: TermValues,
    pub samples: Vec<TermValues>,
}

/// Takes every member through the step. If there are several, their states have nothing but the
/// nodes' values, and they have one matrix.
pub(super) fn solve(
    mut members: Vec<Stages>,
    step: &Step,
    scheme: &Scheme,
    production: &DecayRates,
) -> Result<Vec<StageRecord>, Error> {
    let is_alone = members.len() == 1;
    for index in 0..scheme.stages() {
        let extra = production.stages.get(index).map_or(&[][..], Vec::as_slice);
        let (mut solvers, mut sides, mut length) = (Vec::new(), Vec::new(), 0.0);
        for member in &mut members {
            let (from, stage, increment) = member.stepper.stage(index, scheme, step, member.start);
            let values = member.record.sample(member.terms, &member.solver, stage)?;
            let forcing = Forcing {
                rhs: &member.terms.rhs(values),
                dirichlet: &values.dirichlet,
                extra,
            };
            if is_alone {
                member
                    .solver
                    .backward(from, forcing, stage.length, increment)?;
            } else {
                member.solver.right_side(from, forcing, increment);
            }
            length = stage.length;
            solvers.push(&mut member.solver);
            sides.push(increment);
        }
        if !is_alone {
            solvers[0].solve(length, &mut sides)?;
        }
        for member in members.iter_mut().filter(|member| member.has_daughters) {
            let (from, _, increment) = member.stepper.stage(index, scheme, step, member.start);
            let state: Vec<f64> = from
                .iter()
                .zip(increment)
                .map(|(from, change)| from + *change)
                .collect();
            let BackwardEuler { layout, system, .. } = &member.solver;
            member
                .record
                .decayed
                .stages
                .push(decay_rates(layout, system.mass.as_ref(), &state));
        }
    }
    let finish = |member: &mut Stages| member.stepper.finish(scheme, step, member.start);
    let lengths: Vec<f64> = members.iter_mut().filter_map(finish).collect();
    if let Some(&length) = lengths.first() {
        damp(&mut members, length)?;
    }
    Ok(members.into_iter().map(|member| member.record).collect())
}

fn damp(members: &mut [Stages], length: f64) -> Result<(), Error> {
    if let [alone] = members {
        return alone.solver.damp(&mut alone.stepper.error, length);
    }
    let (mut solvers, mut sides) = (Vec::new(), Vec::new());
    for member in members {
        let error = &mut member.stepper.error;
        member.solver.damping_side(&error.clone(), length, error);
        solvers.push(&mut member.solver);
        sides.push(error.as_mut_slice());
    }
    solvers[0].solve(length, &mut sides)
}

impl StageRecord {
    /// The boundary terms in this stage, which are noted.
    fn sample(
        &mut self,
        terms: &BoundaryTerms,
        solver: &BackwardEuler,
        stage: Stage,
    ) -> Result<&TermValues, Error> {
        let values = terms.values(
            solver.domain,
            Moment {
                time: stage.time,
                piece: solver.time,
            },
        )?;
        self.mean.add(stage.share, &values);
        self.samples.push(values);
        Ok(&self.samples[self.samples.len() - 1])
    }
}

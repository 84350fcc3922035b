//! The backward solves of a step, for one solute or for several that share their factors.

use fissura_time::{Scheme, Stage, Step, Stepper};

use super::chain::{Turnover, decay_rates};
use super::loads::{Loads, Values};
use crate::balance::{Forcing, Implicit};
use crate::error::Error;
use crate::model::Moment;

/// One solute's part in the stages.
pub(super) struct Stages<'a> {
    pub implicit: Implicit<'a>,
    pub loads: &'a Loads,
    pub has_daughters: bool,
    pub stepper: &'a mut Stepper,
    pub start: &'a [f64],
    pub traces: Traces,
}

/// What the stages leave behind, beside what the stepper holds.
#[derive(Default)]
pub(super) struct Traces {
    pub decayed: Turnover,
    /// The time means of the loads, and every value that they were seen to take.
    pub mean: Values,
    pub samples: Vec<Values>,
}

/// Takes every member through the step. If there are several, their states have nothing but the
/// nodes' values, and they have one matrix.
pub(super) fn solve(
    mut members: Vec<Stages>,
    (step, scheme): (&Step, &Scheme),
    made: &Turnover,
) -> Result<Vec<Traces>, Error> {
    let is_alone = members.len() == 1;
    for index in 0..scheme.stages() {
        let extra = made.stages.get(index).map_or(&[][..], Vec::as_slice);
        let (mut solvers, mut sides, mut length) = (Vec::new(), Vec::new(), 0.0);
        for member in &mut members {
            let (from, stage, increment) = member.stepper.stage(index, scheme, step, member.start);
            let values = member
                .traces
                .sample(member.loads, &member.implicit, stage)?;
            let forcing = Forcing {
                fed: &member.loads.fed(values),
                held: &values.held,
                extra,
            };
            if is_alone {
                member
                    .implicit
                    .backward(from, forcing, stage.length, increment)?;
            } else {
                member.implicit.right_side(from, forcing, increment);
            }
            length = stage.length;
            solvers.push(&mut member.implicit);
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
            let Implicit {
                contents, balance, ..
            } = &member.implicit;
            member.traces.decayed.stages.push(decay_rates(
                contents,
                balance.storage.as_ref(),
                &state,
            ));
        }
    }
    let finish = |member: &mut Stages| member.stepper.finish(scheme, step, member.start);
    let lengths: Vec<f64> = members.iter_mut().filter_map(finish).collect();
    if let Some(&length) = lengths.first() {
        damp(&mut members, length)?;
    }
    Ok(members.into_iter().map(|member| member.traces).collect())
}

fn damp(members: &mut [Stages], length: f64) -> Result<(), Error> {
    if let [alone] = members {
        return alone.implicit.damp(&mut alone.stepper.error, length);
    }
    let (mut solvers, mut sides) = (Vec::new(), Vec::new());
    for member in members {
        let error = &mut member.stepper.error;
        member.implicit.damping_side(&error.clone(), length, error);
        solvers.push(&mut member.implicit);
        sides.push(error.as_mut_slice());
    }
    solvers[0].solve(length, &mut sides)
}

impl Traces {
    /// The loads in this stage, which are noted.
    fn sample(
        &mut self,
        loads: &Loads,
        implicit: &Implicit,
        stage: Stage,
    ) -> Result<&Values, Error> {
        let values = loads.values(
            implicit.domain,
            Moment {
                time: stage.time,
                piece: implicit.time,
            },
        )?;
        self.mean.add(stage.share, &values);
        self.samples.push(values);
        Ok(&self.samples[self.samples.len() - 1])
    }
}

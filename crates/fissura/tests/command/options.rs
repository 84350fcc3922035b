//! Each option of a run and of a fit has its effect.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use fissura::{Case, Error, FitOptions, RunOptions};

use crate::support::{COLUMN, Scratch, assert_close};

fn stop_if(is_done: bool) -> ControlFlow<()> {
    match is_done {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    }
}

/// A size that the current pool does not have.
fn unusual_threads() -> usize {
    rayon::current_num_threads() + 1
}

#[test]
fn a_run_stops_and_resumes_as_its_options_say() {
    let scratch = Scratch::with_case(COLUMN);
    let case = Case::load(scratch.path("case.toml")).unwrap();
    let first_time = |options: RunOptions| {
        let mut times = Vec::new();
        let options = options.observer(|simulation| {
            times.push(simulation.time());
            stop_if(times.len() > 8)
        });
        let outcome = fissura::run_with(&case, scratch.path("out"), options);
        assert!(matches!(outcome, Err(Error::Interrupted { .. })));
        times[0]
    };
    assert_eq!(first_time(RunOptions::default()), 0.0);
    assert_eq!(first_time(RunOptions::default().resume(true)), 1.0);
    assert_eq!(first_time(RunOptions::default()), 0.0);

    let whole = fissura::run_with(&case, scratch.path("out"), RunOptions::default());
    assert_eq!(whole.unwrap().time(), 6.0);
}

#[test]
fn a_run_has_the_threads_that_it_asks_for() {
    let scratch = Scratch::with_case(COLUMN);
    let case = Case::load(scratch.path("case.toml")).unwrap();
    let (count, mut seen) = (unusual_threads(), BTreeSet::new());
    let options = RunOptions::default().threads(count).observer(|_| {
        seen.insert(rayon::current_num_threads());
        ControlFlow::Continue(())
    });
    fissura::run_with(&case, scratch.path("out"), options).unwrap();
    assert_eq!(seen, [count].into());
}

#[test]
fn a_fit_has_its_threads_and_obeys_its_observer() {
    let scratch = Scratch::with_case(&format!(
        r#"{COLUMN}[fit]
        parameters = {{ "rock.domain.conductivity" = [0.01, 50] }}
        data = {{ "left.water" = "flow.csv" }}"#
    ));
    scratch.write("flow.csv", "1,2.9\n2,3.1\n");
    let case = Case::load(scratch.path("case.toml")).unwrap();
    let (count, mut seen) = (unusual_threads(), BTreeSet::new());
    let options = FitOptions::default().threads(count).observer(|progress| {
        seen.insert(rayon::current_num_threads());
        stop_if(progress.runs > 2)
    });
    let outcome = fissura::fit_with(&case, options);
    assert!(matches!(outcome, Err(Error::Interrupted { .. })));
    assert_eq!(seen, [count].into());

    let fit = fissura::fit_with(&case, FitOptions::default()).unwrap();
    assert_close(fit.parameters()[0].value, 1.5, 1e-4);
}

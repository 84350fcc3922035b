//! `fissura run`: signals, progress and the closing words.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::{RunOptions, Simulation};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::console::{note, short};
use super::{CaseArguments, FAILED, Failure, INTERRUPTED};

const TICKS: u64 = 10_000;
/// Signals that come within this time of the first are the same request.
const ONE_SIGNAL: Duration = Duration::from_millis(200);

pub fn run(
    arguments: &CaseArguments,
    out: &Path,
    quiet: bool,
    resume: bool,
) -> Result<(), Failure> {
    let stop = stop_flag()
        .map_err(|error| Failure::new(FAILED, format!("cannot watch for interrupts: {error}")))?;
    let case = arguments.load();
    if stop.load(Ordering::Relaxed) {
        return Err(Failure::new(
            INTERRUPTED,
            "interrupted while reading the case; nothing was written",
        ));
    }
    let case = case?;

    // The bar draws itself on a terminal only.
    let bar = if quiet {
        ProgressBar::hidden()
    } else {
        ProgressBar::new(TICKS).with_finish(ProgressFinish::AndClear)
    };
    if let Ok(style) = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}  {elapsed}") {
        bar.set_style(style);
    }
    let mut warned = Vec::new();
    let mut warn = |simulation: &Simulation| {
        for warning in case.warnings(simulation) {
            if !quiet && !warned.contains(&warning) {
                bar.suspend(|| note(&format!("warning: {warning}")));
                warned.push(warning);
            }
        }
    };
    let mut is_start = true;
    let observe = |simulation: &Simulation| {
        // What is known at the start may be a reason to stop a long run.
        if std::mem::take(&mut is_start) {
            warn(simulation);
        }
        if let Some(end) = simulation.end().filter(|_| !bar.is_hidden()) {
            bar.set_message(format!(
                "time {} of {}",
                short(simulation.time()),
                short(end)
            ));
            bar.set_position((TICKS as f64 * simulation.time() / end) as u64);
        }
        if stop.load(Ordering::Relaxed) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    };
    let options = RunOptions::default().resume(resume).observer(observe);
    let simulation = crate::run_with(&case, out, options)?;
    bar.finish_and_clear();
    warn(&simulation);
    if !quiet {
        let work = match simulation.end() {
            Some(end) if simulation.work().steps == 0 => {
                format!("Reached time {} with no steps", short(end))
            }
            Some(end) => format!(
                "Reached time {} in {} steps",
                short(end),
                simulation.work().steps
            ),
            None => "Solved the steady state".to_owned(),
        };
        crate::results::in_words(&case, &simulation, short).inspect(|words| note(words));
        note(&format!("{work}. The results are in {}", out.display()));
    }
    Ok(())
}

/// The first signal sets the flag, and a later one ends the process at once. `timeout` and batch
/// systems signal a process and then its group, which must count as one.
pub fn stop_flag() -> std::io::Result<Arc<AtomicBool>> {
    let [stop, is_impatient] = [false; 2].map(|flag| Arc::new(AtomicBool::new(flag)));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_shutdown(
            signal,
            INTERRUPTED.into(),
            Arc::clone(&is_impatient),
        )?;
        signal_hook::flag::register(signal, Arc::clone(&stop))?;
    }
    let seen = Arc::clone(&stop);
    std::thread::Builder::new().spawn(move || {
        while !seen.load(Ordering::Relaxed) {
            std::thread::sleep(ONE_SIGNAL);
        }
        std::thread::sleep(ONE_SIGNAL);
        is_impatient.store(true, Ordering::Relaxed);
    })?;
    Ok(stop)
}

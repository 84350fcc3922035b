//! Checks of what needs no mesh: names, solutes, times and numerics.

use super::rules::Range;
use crate::error::{Key, Problems, Rounded};
use crate::model::{Model, Time};

const MOST_FIXED_STEPS: f64 = 1e8;
/// Results use these for columns of their own.
const RESERVED_NAMES: [&str; 8] = [
    "head",
    "pressure_head",
    "water_content",
    "water",
    "time",
    "distance",
    "x",
    "y",
];

pub(super) fn check(model: &Model, problems: &mut Problems) {
    check_names(model, problems);
    for solute in &model.solutes {
        let key = Key::new("solute", &solute.name);
        if let Some(half_life) = solute.half_life {
            Range::Positive.check(half_life, &key.and("half_life"), None, problems);
        }
        if let Some(decay) = solute.decay {
            Range::NotNegative.check(decay, &key.and("decay"), None, problems);
        }
        if solute.half_life.is_some() && solute.decay.is_some() {
            problems.add(
                &key.and("decay"),
                "`half_life` is given too",
                "Keep one of the two.",
            );
        }
    }
    if let Some(time) = &model.time {
        check_time(time, problems);
    }
    let tolerance = model.numerics.tolerance;
    if !(1e-10..=0.1).contains(&tolerance) {
        let cause = format!("{} is out of range", Rounded(tolerance));
        let remedy = "Give a share of the solution's range, from 1e-10 to 0.1.";
        problems.add(&Key::new("numerics", "tolerance"), cause, remedy);
    }
    Range::Positive.check(model.metres, &Key::new("units", "length"), None, problems);
    Range::Positive.check(model.seconds, &Key::new("units", "time"), None, problems);
}

fn check_names(model: &Model, problems: &mut Problems) {
    let solutes = model.solutes.iter().map(|s| ("solute", &s.name));
    for (table, name) in solutes.clone() {
        if RESERVED_NAMES.contains(&name.as_str()) {
            let cause = format!("results have a column `{name}` already");
            problems.add(
                &Key::new(table, name),
                cause,
                "Give the solute another name.",
            );
        }
    }
    let boundaries = model.boundaries.iter().map(|b| ("boundary", &b.name));
    let sources = model.sources.iter().map(|s| ("source", &s.name));
    for mut names in [
        solutes.collect::<Vec<_>>(),
        boundaries.chain(sources).collect(),
    ] {
        names.sort_by_key(|(_, name)| *name);
        for pair in names.windows(2).filter(|pair| pair[0].1 == pair[1].1) {
            let ((first, name), (second, _)) = (pair[0], pair[1]);
            let cause =
                format!("a {first} is called `{name}` too, and results could not tell them apart");
            problems.add(&Key::new(second, name), cause, "Rename one of the two.");
        }
    }
}

fn check_time(time: &Time, problems: &mut Problems) {
    let key = |name| Key::new("time", name);
    if !Range::Positive.check(time.end, &key("end"), None, problems) {
        return;
    }
    if let Some(late) = time
        .outputs
        .iter()
        .find(|at| !(0.0..=time.end * (1.0 + 1e-12)).contains(*at))
    {
        let cause = format!("{} is outside the run", Rounded(*late));
        let remedy = format!("Give times from 0 to the end, {}.", Rounded(time.end));
        problems.add(&key("outputs"), cause, remedy);
    }
    if let Some(step) = time.step
        && Range::Positive.check(step, &key("step"), None, problems)
        && time.end / step > MOST_FIXED_STEPS
    {
        let cause = format!("the run would take {:.2} steps", Rounded(time.end / step));
        let remedy = "Check the step's unit, or leave it out to have steps chosen.";
        problems.add(&key("step"), cause, remedy);
    }
}

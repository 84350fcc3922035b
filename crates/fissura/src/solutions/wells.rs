//! Flow to a well.

use fissura_analytic::Theis;
use fissura_text::units::{DIFFUSIVITY, DISCHARGE, LENGTH, RATIO};

use super::key::time;
use super::{Key, Kind, Solution};

pub(super) fn theis() -> Solution {
    Solution {
        name: "theis",
        about: "a well in an unlimited confined aquifer. Gives the `drawdown`.",
        keys: vec![
            time(),
            Key::new("radius", LENGTH, "The distance from the well.").kind(Kind::Coordinate),
            Key::new("pumping_rate", DISCHARGE, "What the well takes out."),
            Key::new("transmissivity", DIFFUSIVITY, "Conductivity × thickness."),
            Key::new("storativity", RATIO, "Specific storage × thickness."),
        ],
        row: |at| {
            let well = Theis::new(
                at.number("pumping_rate")?,
                at.number("transmissivity")?,
                at.number("storativity")?,
            );
            let drawdown = well.drawdown(at.number("radius")?, at.number("time")?);
            Ok(vec![("drawdown", at.solved(drawdown)?)])
        },
    }
}

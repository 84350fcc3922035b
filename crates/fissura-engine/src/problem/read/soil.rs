//! Evaluates retention curves and macropores.

use super::media::{darcy_flux, dispersivity};
use super::species;
use super::values::{Range, ValueReader};
use crate::model::{Macropores, Model, Regime, Retention, Rock};
use crate::physics::VanGenuchten;
use crate::problem::medium::{Interface, InterfaceTransfer, Medium, Part, SpeciesMedium};
use crate::support::Rounded;

/// Gives a medium its curves. `table` is the key that holds them.
pub(super) fn add_curves(
    medium: &mut Medium,
    table: &str,
    retention: Option<&Retention>,
    model: &Model,
    reader: &mut ValueReader,
) {
    let Some(retention) = retention else { return };
    let key = |name: &str| format!("{table}.{name}");
    let curves = VanGenuchten {
        alpha: reader.required(&key("alpha"), retention.alpha.as_ref(), Range::Positive),
        n: reader.required(&key("n"), retention.n.as_ref(), Range::Positive),
        residual: reader.or(
            &key("residual"),
            retention.residual.as_ref(),
            0.0,
            Range::Share,
        ),
        l: reader.or(&key("l"), retention.l.as_ref(), 0.5, Range::Finite),
    };
    // A NaN stands for a value that has been reported already.
    if !curves.n.is_nan() && !(1.001..=20.0).contains(&curves.n) {
        reader.refuse(
            &key("n"),
            format!("{} is out of range", Rounded(curves.n)),
            "Give 1.001 to 20. It is n, not m = 1 − 1/n.",
        );
    } else if curves.l <= -2.0 * curves.n / (curves.n - 1.0) {
        reader.refuse(
            &key("l"),
            "the conductivity would rise as the soil dries",
            "Give more than −2/m.",
        );
    }
    if curves.residual >= medium.porosity {
        reader.refuse(
            &key("residual"),
            "it is not below the porosity",
            "`porosity` is the saturated water content.",
        );
    }
    if model.regime == Regime::Prescribed {
        reader.refuse(
            table,
            "prescribed flow has no pressure head",
            "Give the water content as `porosity`.",
        );
    }
    if medium.species.iter().any(|solute| solute.sorption < -1e-12) {
        let remedy =
            "Give a retardation of 1 or more, and a heat capacity above that of the pore water.";
        reader.refuse(
            table,
            "as it drains, the material would store less than nothing",
            remedy,
        );
    }
    medium.curves = Some(curves);
}

/// Makes `matrix` the matrix of a dual-permeability rock, and returns the macropores' medium.
pub(super) fn macropores(
    given: &Macropores,
    rock: &Rock,
    matrix: &mut Medium,
    model: &Model,
    reader: &mut ValueReader,
) -> Medium {
    let fraction = reader.required("macropores.fraction", given.fraction.as_ref(), Range::Share);
    if fraction == 0.0 || fraction == 1.0 {
        reader.refuse(
            "macropores.fraction",
            "one of the two systems would have no volume",
            "Give a share between 0 and 1.",
        );
    }
    if given.conductivity.is_none() && model.regime != Regime::Prescribed {
        reader.required("macropores.conductivity", None, Range::NotNegative);
    }
    let porosity = reader.required("macropores.porosity", given.porosity.as_ref(), Range::Share);
    if porosity == 0.0 {
        reader.refuse(
            "macropores.porosity",
            "macropores must hold water",
            "Give a porosity above 0.",
        );
    }
    if rock.retention.is_some() && given.retention.is_none() {
        reader.refuse(
            "macropores.retention",
            "the matrix can drain, but the macropores never would",
            "Give them a `retention` too.",
        );
    }
    let mut own = Medium {
        part: Part::Macropores,
        width: fraction,
        conductivity: reader.tensor("macropores.conductivity", given.conductivity.as_ref()),
        storage: reader.or(
            "macropores.storage",
            given.storage.as_ref(),
            0.0,
            Range::NotNegative,
        ),
        darcy_flux: darcy_flux(
            "macropores.darcy_flux",
            given.darcy_flux.as_ref(),
            model,
            reader,
        ),
        species: species::in_rock(rock, model, porosity, reader),
        porosity,
        curves: None,
        immobile: None,
        ..matrix.clone()
    };
    if let Some(pair) = &given.dispersivity {
        own.dispersivity = dispersivity("macropores.dispersivity", Some(pair), reader);
    }

    let size = reader.required("macropores.size", given.size.as_ref(), Range::Positive);
    let geometry =
        reader.or("macropores.beta", given.beta.as_ref(), 3.0, Range::Positive) / (size * size);
    let gamma = reader.or(
        "macropores.gamma",
        given.gamma.as_ref(),
        0.4,
        Range::Positive,
    );
    let skin = reader.or(
        "macropores.interface_conductivity",
        given.interface_conductivity.as_ref(),
        matrix.conductivity.trace() / 2.0,
        Range::NotNegative,
    );
    let transfer = |own: &SpeciesMedium| InterfaceTransfer {
        diffusive: geometry * own.diffusion.trace() / 2.0,
        conductive: geometry * own.conduction.trace() / 2.0,
    };
    let mut species: Vec<_> = matrix.species.iter().map(transfer).collect();
    for ((solute, carried), InterfaceTransfer { diffusive, .. }) in
        model.solutes.iter().zip(&mut own.species).zip(&mut species)
    {
        if let Some(value) = reader.entry(
            "macropores.interface_diffusion",
            &given.interface_diffusion,
            &solute.name,
            model,
        ) {
            *diffusive = geometry
                * reader.number("macropores.interface_diffusion", value, Range::NotNegative);
        }
        if let Some(tensor) = reader.entry(
            "macropores.diffusion",
            &given.diffusion,
            &solute.name,
            model,
        ) {
            carried.diffusion = reader.tensor("macropores.diffusion", Some(tensor));
        }
        if let Some(value) = reader.entry(
            "macropores.retardation",
            &given.retardation,
            &solute.name,
            model,
        ) {
            (carried.sorption, carried.isotherm) = (
                porosity * (reader.number("macropores.retardation", value, Range::Positive) - 1.0),
                None,
            );
        }
    }
    add_curves(
        &mut own,
        "macropores.retention",
        given.retention.as_ref(),
        model,
        reader,
    );
    matrix.width = 1.0 - fraction;
    matrix.interface = Some(Interface {
        water: geometry * gamma * skin,
        species,
    });
    own
}

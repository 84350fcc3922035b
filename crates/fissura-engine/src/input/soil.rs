//! Evaluates retention curves and macropores.

use super::carried;
use super::media::darcy_flux;
use super::rules::{Range, Site};
use crate::error::Rounded;
use crate::grid::{Curves, Interface, Medium, Part};
use crate::model::{Macropores, Model, Regime, Retention, Rock};

/// Gives a medium its curves. `table` is the key that holds them.
pub(super) fn add_curves(
    medium: &mut Medium,
    table: &str,
    retention: Option<&Retention>,
    model: &Model,
    site: &mut Site,
) {
    let Some(retention) = retention else { return };
    let key = |name: &str| format!("{table}.{name}");
    let curves = Curves {
        alpha: site.required(&key("alpha"), retention.alpha.as_ref(), Range::Positive),
        n: site.required(&key("n"), retention.n.as_ref(), Range::Positive),
        residual: site.or(
            &key("residual"),
            retention.residual.as_ref(),
            0.0,
            Range::Share,
        ),
        l: site.or(&key("l"), retention.l.as_ref(), 0.5, Range::Finite),
    };
    // A NaN stands for a value that has been reported already.
    if !curves.n.is_nan() && !(1.001..=20.0).contains(&curves.n) {
        site.refuse(
            &key("n"),
            format!("{} is out of range", Rounded(curves.n)),
            "Give 1.001 to 20. It is n, not m = 1 − 1/n.",
        );
    } else if curves.l <= -2.0 * curves.n / (curves.n - 1.0) {
        site.refuse(
            &key("l"),
            "the conductivity would rise as the soil dries",
            "Give more than −2/m.",
        );
    }
    if curves.residual >= medium.porosity {
        site.refuse(
            &key("residual"),
            "it is not below the porosity",
            "`porosity` is the saturated water content.",
        );
    }
    if model.regime == Regime::Prescribed {
        site.refuse(
            table,
            "prescribed flow has no pressure head",
            "Give the water content as `porosity`.",
        );
    }
    if medium.solutes.iter().any(|solute| solute.sorption < -1e-12) {
        let remedy =
            "Give a retardation of 1 or more, and a heat capacity above that of the pore water.";
        site.refuse(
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
    site: &mut Site,
) -> Medium {
    let fraction = site.required("macropores.fraction", given.fraction.as_ref(), Range::Share);
    if fraction == 0.0 || fraction == 1.0 {
        site.refuse(
            "macropores.fraction",
            "one of the two systems would have no volume",
            "Give a share between 0 and 1.",
        );
    }
    if given.conductivity.is_none() && model.regime != Regime::Prescribed {
        site.required("macropores.conductivity", None, Range::NotNegative);
    }
    let porosity = site.required("macropores.porosity", given.porosity.as_ref(), Range::Share);
    if porosity == 0.0 {
        site.refuse(
            "macropores.porosity",
            "macropores must hold water",
            "Give a porosity above 0.",
        );
    }
    if rock.retention.is_some() && given.retention.is_none() {
        site.refuse(
            "macropores.retention",
            "the matrix can drain, but the macropores never would",
            "Give them a `retention` too.",
        );
    }
    let mut own = Medium {
        part: Part::Macropores,
        width: fraction,
        conductivity: site.tensor("macropores.conductivity", given.conductivity.as_ref()),
        storage: site.or(
            "macropores.storage",
            given.storage.as_ref(),
            0.0,
            Range::NotNegative,
        ),
        darcy_flux: darcy_flux(
            "macropores.darcy_flux",
            given.darcy_flux.as_ref(),
            model,
            site,
        ),
        solutes: carried::in_rock(rock, model, porosity, site),
        porosity,
        curves: None,
        matrix: None,
        ..matrix.clone()
    };
    if let Some(pair) = &given.dispersivity {
        own.dispersivity = pair
            .each_ref()
            .map(|value| site.number("macropores.dispersivity", value, Range::NotNegative));
    }

    let size = site.required("macropores.size", given.size.as_ref(), Range::Positive);
    let geometry =
        site.or("macropores.beta", given.beta.as_ref(), 3.0, Range::Positive) / (size * size);
    let gamma = site.or(
        "macropores.gamma",
        given.gamma.as_ref(),
        0.4,
        Range::Positive,
    );
    let skin = site.or(
        "macropores.interface_conductivity",
        given.interface_conductivity.as_ref(),
        matrix.conductivity.trace() / 2.0,
        Range::NotNegative,
    );
    let mut species: Vec<[f64; 2]> = matrix
        .solutes
        .iter()
        .map(|solute| {
            [solute.diffusion, solute.conduction].map(|tensor| geometry * tensor.trace() / 2.0)
        })
        .collect();
    for ((solute, carried), [diffusive, _]) in
        model.solutes.iter().zip(&mut own.solutes).zip(&mut species)
    {
        if let Some(value) = site.entry(
            "macropores.interface_diffusion",
            &given.interface_diffusion,
            &solute.name,
            model,
        ) {
            *diffusive =
                geometry * site.number("macropores.interface_diffusion", value, Range::NotNegative);
        }
        if let Some(tensor) = site.entry(
            "macropores.diffusion",
            &given.diffusion,
            &solute.name,
            model,
        ) {
            carried.diffusion = site.tensor("macropores.diffusion", Some(tensor));
        }
        if let Some(value) = site.entry(
            "macropores.retardation",
            &given.retardation,
            &solute.name,
            model,
        ) {
            (carried.sorption, carried.isotherm) = (
                porosity * (site.number("macropores.retardation", value, Range::Positive) - 1.0),
                None,
            );
        }
    }
    add_curves(
        &mut own,
        "macropores.retention",
        given.retention.as_ref(),
        model,
        site,
    );
    matrix.width = 1.0 - fraction;
    matrix.interface = Some(Interface {
        water: geometry * gamma * skin,
        species,
    });
    own
}

//! Evaluates each material's properties on its elements.

use fissura_elements::Tensor;
use fissura_mesh::Element;

use super::placement::Member;
use super::rules::{Range, Site, check_solutes};
use super::select::Selector;
use crate::error::{Key, Problems, Rounded};
use crate::grid::{Filled, Medium, Part, SoluteMedium};
use crate::model::{Form, Fracture, Model, Regime, Rock, Value};

/// ρg/μ of water near 20 °C, in 1/(m s), with μ = 1 mPa s.
const GRAVITY_OVER_VISCOSITY: f64 = 9.81e6;

/// Every element with its medium. Where a material is uniform, its elements share one.
pub(super) fn evaluate(
    model: &Model,
    selector: &Selector,
    members: &[Vec<Member>],
    problems: &mut Problems,
    warnings: &mut Vec<String>,
) -> Filled {
    let mut filled = Filled::default();
    let needs = Needs::of(model);
    for (material, members) in members.iter().enumerate() {
        let fracture = material
            .checked_sub(model.rocks.len())
            .map(|index| &model.fractures[index]);
        let table = match fracture {
            None => check_rock(&model.rocks[material], model, problems),
            Some(fracture) => check_fracture(fracture, model, problems),
        };
        let walls = |member: &Member| match member.element {
            Element::Line([a, b]) if selector.edges.cells(a, b).len() == 1 => 1.0,
            _ => 2.0,
        };
        let mut read = |member: Option<Member>| {
            let mut site = Site::new(selector.mesh, member, &table, problems);
            let mut medium = match fracture {
                None => rock_medium(&model.rocks[material], model, needs, &mut site),
                Some(fracture) => fracture_medium(
                    fracture,
                    model,
                    member.as_ref().map_or(2.0, walls),
                    &mut site,
                ),
            };
            medium.material = material;
            (medium, site.varies)
        };
        let (first, varies) = read(members.first().copied());
        filled.media.push(first);
        for (position, member) in members.iter().enumerate() {
            if varies && position > 0 {
                filled.media.push(read(Some(*member)).0);
            }
            filled.push(member.element, member.index);
        }
        if let Some(fracture) = fracture
            && needs.conductivity
            && fracture.conductivity.is_none()
            && !members.is_empty()
            && members.iter().all(|member| walls(member) == 1.0)
        {
            warnings.push(format!(
                "Fracture `{}` lies on the rock's edge and takes the cubic law of the aperture given. \
                 If that is half the true aperture, the true conductivity is four times as large: \
                 give `conductivity`.",
                fracture.name
            ));
        }
    }
    warnings.extend(permeability_warning(model, &filled.media));
    if needs.conductivity {
        warnings.extend(blocking_warnings(model, selector, &filled));
    }
    filled
}

/// Which properties the model cannot do without.
#[derive(Clone, Copy)]
struct Needs {
    conductivity: bool,
    porosity: bool,
}

impl Needs {
    fn of(model: &Model) -> Self {
        let driven = model
            .boundaries
            .iter()
            .any(|b| b.water_values().next().is_some())
            || model.sources.iter().any(|source| source.rate.is_some());
        Self {
            conductivity: driven && model.regime != Regime::Prescribed,
            porosity: !model.solutes.is_empty(),
        }
    }
}

fn check_rock(rock: &Rock, model: &Model, problems: &mut Problems) -> Key {
    let key = Key::new("rock", &rock.name);
    check_solutes(&rock.diffusion, &key.and("diffusion"), model, problems);
    check_solutes(&rock.retardation, &key.and("retardation"), model, problems);
    check_solutes(&rock.kd, &key.and("kd"), model, problems);
    key
}

fn check_fracture(fracture: &Fracture, model: &Model, problems: &mut Problems) -> Key {
    let key = Key::new("fracture", &fracture.name);
    check_solutes(&fracture.diffusion, &key.and("diffusion"), model, problems);
    check_solutes(
        &fracture.retardation,
        &key.and("retardation"),
        model,
        problems,
    );
    check_solutes(&fracture.ka, &key.and("ka"), model, problems);
    key
}

fn rock_medium(rock: &Rock, model: &Model, needs: Needs, site: &mut Site) -> Medium {
    if needs.conductivity && rock.conductivity.is_none() {
        site.refuse(
            "conductivity",
            "`conductivity` is missing",
            "Add it; 0 is impermeable.",
        );
    }
    let conductivity = site.tensor("conductivity", rock.conductivity.as_ref());
    let darcy_flux = darcy_flux(rock.darcy_flux.as_ref(), model, site);
    let porosity = if needs.porosity {
        site.required("porosity", rock.porosity.as_ref(), Range::Share)
    } else {
        site.or("porosity", rock.porosity.as_ref(), 0.0, Range::Share)
    };
    let flows = darcy_flux.is_some() || (needs.conductivity && conductivity.trace() > 0.0);
    if needs.porosity && porosity == 0.0 && flows {
        site.refuse(
            "porosity",
            "water cannot carry solute through no pores",
            "Give a porosity above 0.",
        );
    }
    let density = site.or(
        "bulk_density",
        rock.bulk_density.as_ref(),
        0.0,
        Range::Positive,
    );
    if rock.kd.is_given() && rock.bulk_density.is_none() {
        site.refuse(
            "kd",
            "`kd` needs `bulk_density`",
            "Add it, or give `retardation` instead.",
        );
    }
    let solutes = model.solutes.iter().map(|solute| {
        let (retardation, kd) = (
            rock.retardation.get(&solute.name),
            rock.kd.get(&solute.name),
        );
        SoluteMedium {
            diffusion: site.tensor("diffusion", rock.diffusion.get(&solute.name)),
            sorption: sorption(retardation, ("kd", kd), density, porosity, site),
        }
    });
    Medium {
        solutes: solutes.collect(),
        material: 0,
        part: Part::Rock,
        width: 1.0,
        conductivity,
        porosity,
        dispersivity: [0, 1].map(|axis| {
            let given = rock.dispersivity.as_ref().map(|pair| &pair[axis]);
            site.or("dispersivity", given, 0.0, Range::NotNegative)
        }),
        darcy_flux,
    }
}

fn fracture_medium(fracture: &Fracture, model: &Model, walls: f64, site: &mut Site) -> Medium {
    let aperture = site.required("aperture", fracture.aperture.as_ref(), Range::Positive);
    let cubic_law =
        GRAVITY_OVER_VISCOSITY * model.metres * model.seconds * aperture * aperture / 12.0;
    let conductivity = site.or(
        "conductivity",
        fracture.conductivity.as_ref(),
        cubic_law,
        Range::NotNegative,
    );
    let porosity = site.or("porosity", fracture.porosity.as_ref(), 1.0, Range::Share);
    if porosity == 0.0 {
        site.refuse(
            "porosity",
            "a fracture must hold water",
            "Give a porosity above 0; the default is 1.",
        );
    }
    // The number of walls may change from element to element.
    site.varies |= fracture.ka.is_given();
    let solutes = model.solutes.iter().map(|solute| {
        let name = &solute.name;
        let diffusion = site.or(
            "diffusion",
            fracture.diffusion.get(name),
            0.0,
            Range::NotNegative,
        );
        let ka = ("ka", fracture.ka.get(name));
        SoluteMedium {
            diffusion: Tensor::identity() * diffusion,
            sorption: sorption(
                fracture.retardation.get(name),
                ka,
                walls / aperture,
                porosity,
                site,
            ),
        }
    });
    Medium {
        solutes: solutes.collect(),
        material: 0,
        part: Part::Fractures,
        width: aperture,
        conductivity: Tensor::identity() * conductivity,
        porosity,
        dispersivity: [
            site.or(
                "dispersivity",
                fracture.dispersivity.as_ref(),
                0.0,
                Range::NotNegative,
            ),
            0.0,
        ],
        darcy_flux: darcy_flux(fracture.darcy_flux.as_ref(), model, site),
    }
}

/// The sorbed amount per volume and concentration, from a retardation factor or from a
/// coefficient and the amount of sorbent per volume.
fn sorption(
    retardation: Option<&Value>,
    (name, coefficient): (&str, Option<&Value>),
    sorbent: f64,
    porosity: f64,
    site: &mut Site,
) -> f64 {
    if retardation.is_some() && coefficient.is_some() {
        site.refuse(
            name,
            "`retardation` is given too",
            "Keep one of the two for each solute.",
        );
    }
    porosity * (site.or("retardation", retardation, 1.0, Range::Positive) - 1.0)
        + sorbent * site.or(name, coefficient, 0.0, Range::NotNegative)
}

/// Expressions are kept, to be evaluated at the integration points.
fn darcy_flux(given: Option<&[Value; 2]>, model: &Model, site: &mut Site) -> Option<[Value; 2]> {
    let given = given?;
    if model.regime != Regime::Prescribed {
        let remedy = "Set `flow.regime = \"prescribed\"`, or leave it out to have the flow solved.";
        site.refuse("darcy_flux", "only prescribed flow uses it", remedy);
    }
    Some(given.each_ref().map(|value| {
        let number = site.number("darcy_flux", value, Range::Finite);
        match value.0 {
            Form::OfPosition(_) => value.clone(),
            _ => number.into(),
        }
    }))
}

/// A fracture that shares its nodes with the rock can only add to the flow.
fn blocking_warnings(model: &Model, selector: &Selector, filled: &Filled) -> Vec<String> {
    let mut rock_conductivity = vec![0.0; selector.mesh.elements().len()];
    let mut is_tighter = vec![false; model.fractures.len()];
    // The rocks come first.
    for (element, origin, medium) in filled.iter() {
        let conductivity = medium.conductivity.trace();
        match (*element, origin) {
            (Element::Line([a, b]), _) => {
                let beside = selector
                    .edges
                    .cells(a, b)
                    .iter()
                    .map(|&cell| rock_conductivity[cell]);
                let is_below = beside
                    .reduce(f64::min)
                    .is_some_and(|rock| conductivity < rock);
                is_tighter[medium.material - model.rocks.len()] |= is_below;
            }
            (_, Some(origin)) => rock_conductivity[origin] = conductivity,
            (_, None) => {}
        }
    }
    let tighter = model
        .fractures
        .iter()
        .zip(is_tighter)
        .filter(|(_, is_tighter)| *is_tighter);
    let warning = |(fracture, _): (&Fracture, bool)| {
        format!(
            "Fracture `{}` conducts less than the rock beside it, but cannot block flow without \
             `normal_conductivity`.",
            fracture.name
        )
    };
    tighter.map(warning).collect()
}

/// A bare number that is really a permeability in m² gives flows seven powers of ten too small.
fn permeability_warning(model: &Model, media: &[Medium]) -> Option<String> {
    let largest = media
        .iter()
        .map(|medium| medium.conductivity.max())
        .fold(0.0, f64::max);
    let in_si = largest * model.metres / model.seconds;
    (model.regime != Regime::Prescribed && in_si > 0.0 && in_si < 1e-13).then(|| {
        format!(
            "The largest conductivity is {} m/s. If it is a permeability in m², multiply it by \
             {:e} to get m/s.",
            Rounded(in_si),
            GRAVITY_OVER_VISCOSITY
        )
    })
}

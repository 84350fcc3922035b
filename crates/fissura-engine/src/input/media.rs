//! Evaluates each material's properties on its elements.

use std::collections::BTreeSet;

use fissura_elements::Tensor;
use fissura_mesh::Element;

use super::placement::Member;
use super::rules::{Range, Site};
use super::select::Selector;
use super::{carried, soil, unmeshed};
use crate::error::{Error, Key, Problems, Rounded};
use crate::grid::{Filled, Grid, Medium, Part, centre};
use crate::model::{Form, Fracture, Model, Regime, Rock, Value};
use crate::warning::Warning;

/// ρg/μ of water near 20 °C, in 1/(m s), with μ = 1 mPa s.
const GRAVITY_OVER_VISCOSITY: f64 = 9.81e6;

/// Every element with its medium. Where a material is uniform, its elements share one.
pub(super) fn evaluate(
    model: &Model,
    selector: &Selector,
    members: &[Vec<Member>],
    problems: &mut Problems,
    warnings: &mut Vec<Warning>,
) -> Filled {
    let mut filled = Filled::default();
    let needs = Needs::of(model);
    for (material, members) in members.iter().enumerate() {
        let fracture = material
            .checked_sub(model.rocks.len())
            .map(|index| &model.fractures[index]);
        let table = match fracture {
            None => Key::new("rock", &model.rocks[material].name),
            Some(fracture) => Key::new("fracture", &fracture.name),
        };
        let walls = |member: &Member| match member.element {
            Element::Line([a, b]) if selector.edges.cells(a, b).len() == 1 => 1.0,
            _ => 2.0,
        };
        let mut read = |member: Option<Member>| {
            let mut site = Site::new(selector.mesh, member, &table, problems);
            let walls = member.as_ref().map_or(2.0, walls);
            (
                read_media(model, needs, material, walls, &mut site),
                site.varies,
            )
        };
        let (first, varies) = read(members.first().copied());
        filled.add_medium(first);
        for (position, member) in members.iter().enumerate() {
            if varies && position > 0 {
                filled.add_medium(read(Some(*member)).0);
            }
            filled.push(member.element, member.index);
        }
        if let Some(fracture) = fracture
            && needs.conductivity
            && fracture.conductivity.is_none()
            && !members.is_empty()
            && members.iter().all(|member| walls(member) == 1.0)
        {
            warnings.push(Warning::new("half-fracture", format!(
                "Fracture `{}` lies on the rock's edge and takes the cubic law of the aperture given. \
                 If that is half the true aperture, the true conductivity is four times as large: \
                 give `conductivity`.",
                fracture.name
            )));
        }
    }
    warnings.extend(permeability_warning(model, &filled.media));
    warnings.extend(neighbour_warnings(
        model,
        selector,
        &filled,
        needs.conductivity,
    ));
    filled
}

/// Gives each wall layer the values that formulas have at its own centre, so that an altered rim
/// thinner than the mesh's cells is not lost.
pub(crate) fn evaluate_in_layers(model: &Model, grid: &mut Grid) -> Result<(), Error> {
    let (needs, mut problems) = (Needs::of(model), Problems::default());
    let mut may_have_formula = vec![true; model.rocks.len()];
    for cell in 0..grid.lines().start {
        let (filling, material) = (grid.fillings[cell], grid.medium(cell).material);
        if filling.halvings == 0 || !may_have_formula[material] {
            continue;
        }
        let table = Key::new("rock", &model.rocks[material].name);
        let member = filling.origin.map(|origin| Member {
            element: model.mesh.elements()[origin],
            index: Some(origin),
        });
        let mut site = Site::new(&model.mesh, member, &table, &mut problems);
        site.place = centre(&grid.points, &grid.elements[cell]);
        let (medium, macropores) = read_media(model, needs, material, 2.0, &mut site);
        may_have_formula[material] = site.has_formula;
        if site.has_formula {
            grid.fillings[cell].medium = grid.media.len();
            grid.media.extend([medium].into_iter().chain(macropores));
        }
    }
    problems.into_result()
}

/// A material's medium at a site, and that of its macropores. A fracture has one wall or two.
fn read_media(
    model: &Model,
    needs: Needs,
    material: usize,
    walls: f64,
    site: &mut Site,
) -> (Medium, Option<Medium>) {
    let rock = model.rocks.get(material);
    let (mut medium, retention) = match rock {
        Some(rock) => (rock_medium(rock, model, needs, site), &rock.retention),
        None => {
            let fracture = &model.fractures[material - model.rocks.len()];
            (
                fracture_medium(fracture, model, walls, site),
                &fracture.retention,
            )
        }
    };
    medium.material = material;
    soil::add_curves(&mut medium, "retention", retention.as_ref(), model, site);
    let twin = rock.and_then(|rock| {
        Some(soil::macropores(
            rock.macropores.as_ref()?,
            rock,
            &mut medium,
            model,
            site,
        ))
    });
    (medium, twin)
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
            .any(|boundary| boundary.moves_water())
            || model.sources.iter().any(|source| source.rate.is_some());
        Self {
            conductivity: model.regime == Regime::Transient
                || (driven && model.regime == Regime::Steady),
            porosity: !model.solutes.is_empty(),
        }
    }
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
    let darcy_flux = darcy_flux("darcy_flux", rock.darcy_flux.as_ref(), model, site);
    let porosity = if needs.porosity || rock.retention.is_some() {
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
    let storage = if model.regime == Regime::Transient
        && conductivity.trace() > 0.0
        && !model.is_unsaturated()
    {
        site.required("storage", rock.storage.as_ref(), Range::NotNegative)
    } else {
        site.or("storage", rock.storage.as_ref(), 0.0, Range::NotNegative)
    };
    Medium {
        solutes: carried::in_rock(rock, model, porosity, site),
        matrix: rock
            .blocks
            .as_ref()
            .map(|blocks| unmeshed::blocks(blocks, model, porosity, site)),
        storage,
        normal_conductivity: None,
        curves: None,
        interface: None,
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
    let across = fracture.normal_conductivity.as_ref();
    Medium {
        solutes: carried::in_fracture(fracture, model, porosity, walls / aperture, site),
        matrix: fracture
            .walls
            .as_ref()
            .map(|walls| unmeshed::walls(walls, model, aperture, site)),
        storage: site.or(
            "storage",
            fracture.storage.as_ref(),
            0.0,
            Range::NotNegative,
        ),
        normal_conductivity: across
            .map(|value| site.number("normal_conductivity", value, Range::NotNegative)),
        material: 0,
        part: Part::Fractures,
        curves: None,
        interface: None,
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
        darcy_flux: darcy_flux("darcy_flux", fracture.darcy_flux.as_ref(), model, site),
    }
}

/// Expressions are kept, to be evaluated at the integration points.
pub(super) fn darcy_flux(
    name: &str,
    given: Option<&[Value; 2]>,
    model: &Model,
    site: &mut Site,
) -> Option<[Value; 2]> {
    let given = given?;
    if model.regime != Regime::Prescribed {
        let remedy = "Set `flow.regime = \"prescribed\"`, or leave it out to have the flow solved.";
        site.refuse(name, "only prescribed flow uses it", remedy);
    }
    Some(given.each_ref().map(|value| {
        let number = site.number(name, value, Range::Finite);
        match value.0 {
            Form::OfPosition(_) => value.clone(),
            _ => number.into(),
        }
    }))
}

/// What is suspect about fractures, given the rock beside them.
fn neighbour_warnings(
    model: &Model,
    selector: &Selector,
    filled: &Filled,
    flows: bool,
) -> Vec<Warning> {
    let mut rock_of = vec![None; selector.mesh.elements().len()];
    let mut warnings = BTreeSet::new();
    // The rocks come first.
    for (element, origin, medium) in filled.iter() {
        let Element::Line([a, b]) = *element else {
            origin
                .into_iter()
                .for_each(|origin| rock_of[origin] = Some(medium));
            continue;
        };
        let name = &model.fractures[medium.material - model.rocks.len()].name;
        let mut beside = selector
            .edges
            .cells(a, b)
            .iter()
            .filter_map(|&cell| rock_of[cell]);
        let least = beside
            .clone()
            .map(|rock| rock.conductivity.trace())
            .reduce(f64::min);
        if flows
            && medium.normal_conductivity.is_none()
            && least > Some(medium.conductivity.trace())
        {
            warnings.insert(Warning::new("fracture-cannot-block", format!(
                "Fracture `{name}` conducts less than the rock beside it, but cannot block flow \
                 without `normal_conductivity`."
            )));
        }
        if medium.curves.is_none()
            && medium.conducts()
            && beside.clone().any(|rock| rock.curves.is_some())
        {
            warnings.insert(Warning::new("fracture-never-drains", format!(
                "Fracture `{name}` has no `retention`, so it stays full and conducts even where the \
                 rock around it drains."
            )));
        }
        let takes_up = |rock: &Medium| {
            (0..rock.solutes.len()).any(|solute| rock.diffusion(solute).trace() > 0.0)
        };
        if medium.matrix.is_some() && beside.any(takes_up) {
            warnings.insert(Warning::new("walls-beside-meshed-rock", format!(
                "Fracture `{name}` has `walls`, but the rock beside it is meshed too. Both take up \
                 what diffuses out of it."
            )));
        }
    }
    warnings.into_iter().collect()
}

/// A bare number that is really a permeability in m² gives flows seven powers of ten too small.
fn permeability_warning(model: &Model, media: &[Medium]) -> Option<Warning> {
    let largest = media
        .iter()
        .map(|medium| medium.conductivity.max())
        .fold(0.0, f64::max);
    let in_si = largest * model.metres / model.seconds;
    (model.regime != Regime::Prescribed && in_si > 0.0 && in_si < 1e-13).then(|| {
        Warning::new(
            "permeability-as-conductivity",
            format!(
                "The largest conductivity is {} m/s. If it is a permeability in m², multiply it by \
             {:e} to get m/s.",
                Rounded(in_si),
                GRAVITY_OVER_VISCOSITY
            ),
        )
    })
}

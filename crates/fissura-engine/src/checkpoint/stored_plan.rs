//! A [`Plan`] as a section. Reading checks every index, since a checkpoint comes from outside.

use fissura_mesh::Element;

use crate::grid::{Arm, Cut, Grid, Refinement};
use crate::planning::{Plan, WARNING_CODES};
use crate::problem::Stored;
use crate::storage::{Spectrum, Zone};
use crate::support::{ElementId, Error, NodeId, PerElement, Section, Warning, unfit_checkpoint};

/// Stands for no index.
const NONE: usize = u32::MAX as usize;
/// Stands where an arm of version 1 has its mouth, in an arm that all the listed barriers cut.
const ALL: usize = NONE - 1;

/// The counts of nodes and elements of the unrefined grid, which tell most models apart.
pub(crate) fn shape(grid: &Grid) -> [f64; 2] {
    [grid.size(), grid.elements.len()].map(|count| count as f64)
}

pub(crate) fn save(plan: &Plan, shape: [f64; 2]) -> Section {
    let mut section = Section::default();
    section.put("unrefined", &shape);
    if let Some(refinement) = &plan.refinement {
        section.put_indices("level", [refinement.level.into()]);
        section.put("points", refinement.points.as_flattened());
        let corners = |element: &Element| {
            std::array::from_fn::<_, 4, _>(|corner| *element.nodes().get(corner).unwrap_or(&NONE))
        };
        section.put_indices("elements", refinement.elements.iter().flat_map(corners));
        section.put_indices("parents", refinement.parents.iter().map(|parent| parent.0));
        section.put_indices(
            "halvings",
            refinement.halvings.iter().map(|&count| count.into()),
        );
        for (index, edges) in refinement.region_edges.iter().enumerate() {
            section.put_indices(
                &format!("edges.{index}"),
                edges.as_flattened().iter().map(|node| node.0),
            );
        }
    }
    for (index, arm) in plan.arms.iter().enumerate() {
        let (mouth_in, barriers) = match &arm.cut {
            Cut::By(barriers) => (ALL, barriers),
            Cut::Ranked { mouth_in, bypassed } => (mouth_in.map_or(NONE, |line| line.0), bypassed),
        };
        let own = [arm.node.0, arm.line.0, mouth_in];
        section.put_indices(
            &format!("arm.{index}"),
            own.into_iter().chain(barriers.iter().map(|line| line.0)),
        );
    }
    for (index, spectrum) in plan.spectra.iter().enumerate() {
        let species = match spectrum.stored {
            Stored::Water => NONE,
            Stored::Species(species) => species,
        };
        section.put_indices(&format!("zones.{index}.of"), [spectrum.material, species]);
        let zones = spectrum
            .zones
            .iter()
            .flat_map(|zone| [zone.share, zone.rate]);
        section.put(&format!("zones.{index}"), &zones.collect::<Vec<_>>());
    }
    plan.summary
        .iter()
        .for_each(|summary| section.put_text("summary", summary));
    for (index, warning) in plan.warnings.iter().enumerate() {
        section.put_text(
            &format!("warning.{index}"),
            &format!("{} {warning}", warning.code),
        );
    }
    section
}

/// `grid` is the model's unrefined one.
pub(crate) fn restore(section: &Section, grid: &Grid) -> Result<Plan, Error> {
    require(section.array("unrefined")? == shape(grid))?;
    let refinement = section
        .has("points")
        .then(|| refinement(section, grid))
        .transpose()?;
    let elements = refinement
        .as_ref()
        .map_or(&grid.elements, |own| &own.elements);
    let warning = |name: String| {
        let (code, message) = section.text(&name)?.split_once(' ')?;
        Some(Warning::new(
            WARNING_CODES.into_iter().find(|known| *known == code)?,
            message,
        ))
    };
    Ok(Plan {
        arms: numbered(section, "arm")
            .map(|name| arm(section, &name, elements))
            .collect::<Result<_, _>>()?,
        spectra: numbered(section, "zones")
            .map(|name| spectrum(section, &name))
            .collect::<Result<_, _>>()?,
        summary: section.text("summary").map(str::to_owned),
        warnings: numbered(section, "warning").filter_map(warning).collect(),
        refinement,
    })
}

fn require(is_met: bool) -> Result<(), Error> {
    is_met.then_some(()).ok_or_else(unfit_checkpoint)
}

/// The names `stem.0`, `stem.1` and so on, as far as the section has them.
fn numbered<'a>(section: &'a Section, stem: &'a str) -> impl Iterator<Item = String> {
    (0..)
        .map(move |index| format!("{stem}.{index}"))
        .take_while(|name| section.has(name))
}

fn refinement(section: &Section, grid: &Grid) -> Result<Refinement, Error> {
    let points = section.numbers("points")?.as_chunks().0.to_vec();
    let element = |corners: &[usize; 4]| match *corners {
        [a, b, NONE, NONE] => Element::Line([a, b]),
        [a, b, c, NONE] => Element::Triangle([a, b, c]),
        all => Element::Quad(all),
    };
    let elements: PerElement<Element> = section
        .indices("elements", usize::MAX)?
        .as_chunks()
        .0
        .iter()
        .map(element)
        .collect();
    let parents = section.indices("parents", grid.elements.len())?;
    let parents: Vec<_> = parents.into_iter().map(ElementId).collect();
    let halvings = section.indices("halvings", 64)?;
    require(
        points.len() >= grid.size() && points.as_flattened().iter().all(|value| value.is_finite()),
    )?;
    require(parents.is_sorted() && [parents.len(), halvings.len()] == [elements.len(); 2])?;
    for (element, &parent) in elements.iter().zip(&parents) {
        let nodes = element.nodes();
        let is_sound = |(corner, node): (usize, &usize)| {
            *node < points.len() && !nodes[..corner].contains(node)
        };
        require(
            element.dimension() == grid.elements[parent].dimension()
                && nodes.iter().enumerate().all(is_sound),
        )?;
    }
    let edges = |index| {
        let ends = section.indices(&format!("edges.{index}"), points.len())?;
        Ok::<_, Error>(
            ends.as_chunks::<2>()
                .0
                .iter()
                .map(|edge| edge.map(NodeId))
                .collect(),
        )
    };
    let level = if section.has("level") {
        section.indices("level", 32)?
    } else {
        Vec::new()
    };
    Ok(Refinement {
        level: level.first().map_or(0, |&level| level as u8),
        region_edges: (0..grid.regions.len())
            .map(edges)
            .collect::<Result<_, _>>()?,
        halvings: halvings.into_iter().map(|count| count as u8).collect(),
        points,
        elements,
        parents,
    })
}

fn arm(section: &Section, name: &str, elements: &[Element]) -> Result<Arm, Error> {
    let [node, line, mouth_in, ref barriers @ ..] = section.indices(name, usize::MAX)?[..] else {
        return Err(unfit_checkpoint());
    };
    let ends_there = |line: usize| matches!(elements.get(line), Some(Element::Line(ends)) if ends.contains(&node));
    require(ends_there(line) && barriers.iter().copied().all(ends_there))?;
    let barriers: Vec<_> = barriers.iter().copied().map(ElementId).collect();
    let cut = if mouth_in == ALL {
        require(!barriers.is_empty())?;
        Cut::By(barriers)
    } else {
        require(mouth_in == NONE || ends_there(mouth_in))?;
        Cut::Ranked {
            mouth_in: (mouth_in != NONE).then_some(ElementId(mouth_in)),
            bypassed: barriers,
        }
    };
    Ok(Arm {
        node: NodeId(node),
        line: ElementId(line),
        cut,
    })
}

fn spectrum(section: &Section, name: &str) -> Result<Spectrum, Error> {
    let [material, species] = section.indices(&format!("{name}.of"), usize::MAX)?[..] else {
        return Err(unfit_checkpoint());
    };
    let pairs = section.numbers(name)?.as_chunks().0;
    require(!pairs.is_empty())?;
    Ok(Spectrum {
        material,
        stored: if species == NONE {
            Stored::Water
        } else {
            Stored::Species(species)
        },
        zones: pairs
            .iter()
            .map(|&[share, rate]| Zone { share, rate })
            .collect(),
    })
}

//! Rock blocks: their uptake, their geometry coefficient and their size.

use fissura_analytic::{Beta, BlockModel, BlockUptake, Exchange, Loading, Shape, effective_size};
use fissura_text::units::{DIFFUSIVITY, LENGTH, RATE, RATIO};

use super::key::time;
use super::{Key, Kind, Point, Row, Solution, SolutionError};
use crate::error::Fault;

const SHAPES: &[&str] = &["slab", "cylinder", "sphere", "hollow-cylinder"];

/// The keys of a `blocks` table, each after this prefix.
#[rustfmt::skip]
fn block_keys(prefix: &str, models: &'static [&'static str]) -> Vec<Key> {
    let name = |name| format!("{prefix}{name}");
    vec![
        Key::choice(name("shape"), SHAPES, "Of the blocks.").default("slab"),
        Key::new(name("size"), LENGTH, "Their half-width, radius or mantle thickness."),
        Key::new(name("inner_radius"), LENGTH, "Of a hollow cylinder."),
        Key::new(name("diffusion"), DIFFUSIVITY, "In their pore water."),
        Key::new(name("retardation"), RATIO, "In the blocks.").default("1"),
        Key::choice(name("model"), models, "How they take up solute.").default("exact"),
        Key::new(name("beta"), RATIO, "For the first-order model.").or_words(&["analytic", "matched"]),
        Key::new(name("beta.surface_ratio"), RATIO, "In place of `beta`: surface × size / volume."),
    ]
}

fn shape(at: &Point, prefix: &str) -> Result<Shape, SolutionError> {
    let number = |name| at.number(&format!("{prefix}{name}"));
    match at.word(&format!("{prefix}shape")) {
        Some("cylinder") => Ok(Shape::Cylinder),
        Some("sphere") => Ok(Shape::Sphere),
        Some("hollow-cylinder") => at.solved(Shape::hollow_cylinder(
            number("inner_radius")?,
            number("size")?,
        )),
        _ => Ok(Shape::Slab),
    }
}

fn first_order_beta(at: &Point, prefix: &str) -> Result<Beta, SolutionError> {
    let key = format!("{prefix}beta");
    if let Some(ratio) = at.optional(&format!("{key}.surface_ratio")) {
        return Ok(Beta::SurfaceRatio(ratio));
    }
    Ok(match at.word(&key) {
        Some("analytic") => Beta::Analytic,
        Some(_) => Beta::Matched,
        None => Beta::Given(at.number(&key)?),
    })
}

pub(super) fn exchange_keys() -> Vec<Key> {
    let mut keys = block_keys("blocks.", &["exact", "first-order"]);
    let about =
        "For the first-order model, in place of shape, size, diffusion and β; per bulk volume.";
    keys.push(Key::new("blocks.rate", RATE, about));
    keys
}

pub(super) fn exchange(at: &Point) -> Result<Exchange, SolutionError> {
    let exact = at.word("blocks.model") == Some("exact");
    match at.optional("blocks.rate") {
        Some(_) if exact => {
            let cause = "`blocks.rate` is for first-order exchange";
            return Err(Fault::new(cause, "add blocks.model=first-order").into());
        }
        Some(rate) => return Ok(Exchange::Rate(rate)),
        None => {}
    }
    let shape = shape(at, "blocks.")?;
    let (size, diffusion) = (at.number("blocks.size")?, at.number("blocks.diffusion")?);
    if exact {
        return Ok(Exchange::Diffusion {
            shape,
            size,
            diffusion,
        });
    }
    let beta = first_order_beta(at, "blocks.")?;
    Ok(Exchange::FirstOrder {
        shape,
        size,
        diffusion,
        beta,
    })
}

pub(super) fn uptake() -> Solution {
    let about = "The surface is held at 1, or rises by 1 in each retardation × size² / diffusion.";
    let own = [
        time(),
        Key::choice("loading", &["step", "ramp"], about).default("step"),
    ];
    Solution {
        name: "block-uptake",
        about: "how a clean block fills. Gives its `mean` concentration.",
        keys: own
            .into_iter()
            .chain(block_keys("", &["exact", "first-order", "dykhuizen"]))
            .collect(),
        row: |at| {
            let model = match at.word("model") {
                Some("first-order") => BlockModel::FirstOrder(first_order_beta(at, "")?),
                Some("dykhuizen") => BlockModel::Dykhuizen,
                _ => BlockModel::Exact,
            };
            let loading = match at.word("loading") {
                Some("ramp") => Loading::Ramp,
                _ => Loading::Step,
            };
            let block =
                BlockUptake::new(shape(at, "")?, at.number("size")?, at.number("diffusion")?)
                    .retardation(at.number("retardation")?)
                    .model(model)
                    .loading(loading);
            Ok(vec![("mean", at.solved(block.mean(at.number("time")?))?)])
        },
    }
}

#[rustfmt::skip]
pub(super) fn beta() -> Solution {
    let shapes = &["slab", "cylinder", "sphere", "hollow-cylinder", "cube"];
    let methods = &["matched", "analytic", "regression", "surface-ratio", "simple-surface-ratio"];
    Solution {
        name: "beta",
        about: "the geometry coefficient of first-order exchange. Gives `surface_ratio` and `beta`.",
        keys: vec![
            Key::choice("shape", shapes, "Of the blocks.").default("slab"),
            Key::new("size", LENGTH, "A hollow cylinder's mantle thickness."),
            Key::new("inner_radius", LENGTH, "Of a hollow cylinder."),
            Key::new("surface_ratio", RATIO, "In place of a shape: surface × size / volume."),
            Key::choice("method", methods, "Default matched for a shape, else surface-ratio."),
        ],
        row: coefficient,
    }
}

fn coefficient(at: &Point) -> Row {
    let given = at.optional("surface_ratio");
    let cube = given.is_none() && at.word("shape") == Some("cube");
    let shape = if given.is_some() {
        Shape::Slab
    } else {
        shape(at, "")?
    };
    // A cube has the surface ratio of the sphere that it encloses.
    let ratio = given.unwrap_or(if cube { Shape::Sphere } else { shape }.surface_ratio());
    let refuse = |cause, remedy| Err(Fault::new(cause, remedy).into());
    let beta = match (at.word("method"), given) {
        (Some("surface-ratio"), _) | (None, Some(_)) => Beta::SurfaceRatio(ratio).value(shape),
        (Some("simple-surface-ratio"), _) => Beta::SimpleSurfaceRatio(ratio).value(shape),
        (_, Some(_)) => {
            return refuse(
                "this method needs a shape",
                "give `shape` in place of `surface_ratio`",
            );
        }
        (Some("matched") | None, _) if cube => Beta::matched_cube(),
        _ if cube => {
            return refuse(
                "this method has no formula for a cube",
                "use method=matched",
            );
        }
        (Some("analytic"), _) => Beta::Analytic.value(shape),
        (Some("regression"), _) => Beta::Regression.value(shape),
        _ => Beta::Matched.value(shape),
    };
    Ok(vec![("surface_ratio", ratio), ("beta", at.solved(beta)?)])
}

pub(super) fn size() -> Solution {
    Solution {
        name: "block-size",
        about: "the one `size` that stands for a mixture of cubes.",
        keys: vec![
            Key::new("edge", LENGTH, "A list: the edge of each class of cubes.").kind(Kind::Series),
            Key::new("count", RATIO, "A list: how many cubes are in each class.")
                .kind(Kind::Series),
        ],
        row: |at| {
            let (counts, edges) = (at.series("count")?, at.series("edge")?);
            if counts.len() != edges.len() {
                let cause = format!(
                    "there are {} edge(s) and {} count(s)",
                    edges.len(),
                    counts.len()
                );
                return Err(Fault::new(cause, "give one count for each edge").into());
            }
            let classes: Vec<_> = counts.iter().copied().zip(edges.iter().copied()).collect();
            Ok(vec![("size", at.solved(effective_size(&classes))?)])
        },
    }
}

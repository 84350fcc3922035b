//! How thin the rock beside each fracture must be cut, to follow diffusion into it.
//!
//! A node that rock and fracture share hands the fracture the storage of half a rock cell at
//! once. That is right only if diffusion crosses the cell in the shortest time that matters.

mod backwaters;
mod inlets;
mod plan;
mod travel;

use fissura_elements::Vector;
use rayon::prelude::*;

use crate::assembly::Domain;
use crate::error::{Place, Rounded};
use crate::flow::Flow;
use crate::grid::{Grid, Medium};
use crate::input::{Condition, Input};
use crate::model::{Model, Regime, Value};
use plan::Plan;
pub(crate) use travel::residences;

/// The first layer's thickness over the depth √(Dt/R) at the shortest time that matters.
const SHARE_OF_DEPTH: f64 = 0.3;
/// A layer that stores this share of what the fracture does is thin enough at any time.
const NEGLIGIBLE_STORAGE: f64 = 0.004;
/// A front is taken to be spread over at least this share of its way, as one over this.
const SPREAD_OVER: f64 = 6.0;
/// A fracture that responds this many times more slowly than the run lasts gets no layers.
const UNREACHED: f64 = 100.0;
const MOST_CUTS: f64 = 20.0;

/// The rock cell on one side of one fracture element.
struct Wall {
    ends: [usize; 2],
    material: usize,
    height: f64,
    /// The thickness that its first layer should have.
    needed: f64,
    /// The thickness above which results are plainly off.
    tolerable: f64,
    /// D / v in the fracture.
    dispersion_length: f64,
    /// The water that the fracture carries.
    discharge: f64,
}

pub(crate) struct Walls(Vec<Wall>);

impl Walls {
    /// Surveys a grid before its barriers are opened. `domain` and `flow` are on the same elements.
    pub fn survey(model: &Model, grid: &Grid, domain: &Domain, flow: &Flow) -> Self {
        if grid.lines().is_empty() {
            return Self(Vec::new());
        }
        let is_flow_constant = flow.is_constant(domain);
        let times = Times::of(model, &domain.conditions, is_flow_constant);
        let flow = &*flow.now;
        let flux = |line: usize| flow.mean_flux(domain, line).norm();
        let residence = |line: usize| {
            let (medium, length) = (grid.medium(line), grid.span(grid.ends(line)).norm());
            let spreading = (0..medium.solutes.len())
                .map(|index| medium.dispersion(index, Vector::x() * flux(line))[(0, 0)]);
            length / ((flux(line) + spreading.fold(0.0, f64::max) / length) * medium.width)
        };
        // A stagnant branch begins where the water passes, and there it must be as fine.
        let lines_at = grid.lines_at_nodes();
        let quickest = |ends: [usize; 2]| {
            ends.iter()
                .flat_map(|end| &lines_at[end])
                .map(|&line| residence(line))
                .fold(f64::INFINITY, f64::min)
        };
        let (edges, travelled) = rayon::join(
            || grid.edges_at(grid.lines().flat_map(|line| grid.ends(line))),
            || residences(grid, &domain.conditions, residence),
        );
        let is_uniform = |initial: &Option<Value>| {
            initial
                .as_ref()
                .is_none_or(|value| value.as_number().is_some())
        };
        let starts_uniform = model
            .solutes
            .iter()
            .all(|solute| is_uniform(&solute.initial))
            && model.heat.iter().all(|heat| is_uniform(&heat.initial));
        let wall = |line: usize, cell: usize| {
            let ends = grid.ends(line);
            let pair = Pair {
                fracture: grid.medium(line),
                rock: grid.medium(cell),
                normal: grid.inward(cell, ends),
                length: grid.span(ends).norm(),
                residence: is_flow_constant.then(|| quickest(ends)),
                travelled: if starts_uniform {
                    travelled[ends[0]].min(travelled[ends[1]])
                } else {
                    0.0
                },
                rock_flux: flow.mean_flux(domain, cell),
            };
            let solutes =
                (0..model.species().count()).map(|index| pair.for_solute(model, index, times));
            let water = (model.regime == Regime::Transient).then(|| pair.for_water(times));
            let least = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].min(b[1])];
            let [needed, tolerable] = solutes.chain(water).fold([f64::INFINITY; 2], least);
            let height = grid.height(cell, ends);
            let peclets =
                (0..model.species().count()).map(|index| flow.peclet(domain, line, index));
            let dispersion_length = pair.length / peclets.fold(0.0, f64::max);
            Wall {
                ends,
                material: pair.fracture.material,
                height,
                needed,
                tolerable,
                dispersion_length,
                discharge: flux(line) * pair.fracture.width,
            }
        };
        let walls = grid
            .lines()
            .into_par_iter()
            .with_min_len(512)
            .flat_map_iter(|line| {
                let ([a, b], wall) = (grid.ends(line), &wall);
                edges.cells(a, b).iter().map(move |&cell| wall(line, cell))
            });
        Self(walls.collect())
    }

    pub fn need_layers(&self) -> bool {
        self.0.iter().any(|wall| wall.cuts() > 0)
    }

    /// Cuts the layers, and says what was done.
    pub fn cut(&self, grid: &mut Grid, conditions: &[Condition]) -> String {
        let (before, mut plan) = (grid.size(), Plan::new(grid.size(), &self.0));
        backwaters::refine(grid, &self.0, &mut plan);
        inlets::refine(grid, conditions, &mut plan);
        grid.grade(&plan.cuts);
        let most = self.0.iter().map(Wall::cuts).max().unwrap_or(0);
        let thinnest = self
            .0
            .iter()
            .map(|wall| wall.height * 0.5_f64.powi(wall.cuts().into()))
            .fold(f64::INFINITY, f64::min);
        format!(
            "cells beside fractures are halved up to {most} times, down to {:.2}, which adds {} nodes",
            Rounded(thinnest),
            grid.size() - before
        )
    }

    /// For each fracture that has cells too coarse beside it, the worst of them.
    pub fn warnings(&self, model: &Model, grid: &Grid) -> Vec<String> {
        let warning = |(index, fracture): (usize, &crate::model::Fracture)| {
            let own = self
                .0
                .iter()
                .filter(|wall| wall.material == model.rocks.len() + index);
            let coarse = own.filter(|wall| wall.height > wall.tolerable);
            let worst =
                coarse.max_by(|a, b| (a.height / a.needed).total_cmp(&(b.height / b.needed)))?;
            Some(format!(
                "The cells beside fracture `{}` are too coarse for diffusion into its walls: {:.2} \
                 thick at {}, where a size of {:.2} is needed. Refine the mesh there, or set \
                 `mesh.wall_layers = \"auto\"`.",
                fracture.name,
                Rounded(worst.height),
                Place(grid.points[worst.ends[0]]),
                Rounded(worst.needed)
            ))
        };
        model
            .fractures
            .iter()
            .enumerate()
            .filter_map(warning)
            .collect()
    }
}

impl Wall {
    fn cuts(&self) -> u8 {
        (self.height / self.needed)
            .log2()
            .ceil()
            .clamp(0.0, MOST_CUTS) as u8
    }
}

/// The times since a change of the input that the results should resolve.
#[derive(Clone, Copy)]
struct Times {
    /// Nothing sooner is resolved, however fast the fracture.
    soonest: f64,
    /// This is resolved at an inlet, however slow the fracture.
    latest: f64,
    first_output: f64,
    end: f64,
}

impl Times {
    /// Where the flow is known, each fracture's own response sets the time, so the limit can be sooner.
    fn of(model: &Model, conditions: &[Condition], is_flow_constant: bool) -> Option<Self> {
        let time = model.time.as_ref()?;
        let first_output = time.first_output();
        let mut changes: Vec<f64> = conditions
            .iter()
            .flat_map(Condition::inputs)
            .flat_map(Input::stops)
            .map(|stop| stop.time)
            .collect();
        changes.push(0.0);
        changes.sort_by(f64::total_cmp);
        let gaps = changes
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .filter(|&gap| gap > 0.0);
        let briefest = gaps.fold(first_output, f64::min);
        let soonest = (if is_flow_constant { 1e-8 } else { 1e-5 } * time.end)
            .min(briefest / 100.0)
            .max(time.step.unwrap_or(0.0).min(briefest) / 10.0);
        let latest = (first_output / 4.0).min(time.end / 100.0).max(soonest);
        Some(Self {
            soonest,
            latest,
            first_output,
            end: time.end,
        })
    }
}

/// A fracture element and the rock on one side of it.
struct Pair<'a> {
    fracture: &'a Medium,
    rock: &'a Medium,
    normal: Vector,
    length: f64,
    /// Its length over the discharge that carries a change along it, if the flow stays as it is.
    residence: Option<f64>,
    /// The least sum of that from an inlet to here.
    travelled: f64,
    rock_flux: Vector,
}

impl Pair<'_> {
    /// The needed and the tolerable thickness.
    fn for_solute(&self, model: &Model, index: usize, times: Option<Times>) -> [f64; 2] {
        // An isotherm is taken at its steepest within reason: a concentration of a hundredth.
        let capacity = |medium: &Medium| {
            medium.capacity(index)
                + medium.solutes[index]
                    .isotherm
                    .map_or(0.0, |isotherm| isotherm.amount(0.01) / 0.01)
        };
        let (rock, held) = (
            capacity(self.rock),
            capacity(self.fracture) * self.fracture.width,
        );
        if rock == 0.0 {
            return [f64::INFINITY; 2];
        }
        let spreading = self
            .normal
            .dot(&(self.rock.dispersion(index, self.rock_flux) * self.normal));
        // The time in which a change passes two elements, or a share of its way here: with the
        // water, or held back by the wall.
        let response = self.residence.map_or(0.0, |own| {
            let behind = if self.travelled.is_finite() {
                self.travelled / SPREAD_OVER
            } else {
                0.0
            };
            let residence = (2.0 * own).max(behind);
            (residence * held).max(residence * residence * spreading * rock)
        });
        let is_at_inlet = self.travelled == 0.0;
        if !is_at_inlet
            && spreading > 0.0
            && times.is_some_and(|times| response > UNREACHED * times.end)
        {
            return [f64::INFINITY; 2];
        }
        let lifetime = 1.0
            / model
                .solutes
                .get(index)
                .map_or(0.0, |solute| solute.decay_rate());
        let [needed, tolerable] = match times {
            Some(times) => {
                let time = response.max(times.soonest).min(if is_at_inlet {
                    times.latest
                } else {
                    times.end / 4.0
                });
                [time, time.max(times.first_output / 100.0)]
            }
            // A steady boundary layer is as old as the water that passes beside it.
            None => [rock * self.length / self.rock_flux.norm(); 2],
        };

        thickness(
            [needed.min(lifetime), tolerable.min(lifetime)],
            spreading / rock,
            held / rock,
        )
    }

    /// Head diffuses into the walls as solute does, with the diffusivity K / S.
    fn for_water(&self, times: Option<Times>) -> [f64; 2] {
        // Soil that is wetted from a fracture stores about its drainable water over 1 / α of head,
        // at a small share of its saturated conductivity.
        let capillary = self.rock.curves.map_or(0.0, |curves| {
            10.0 * curves.alpha * (self.rock.porosity - curves.residual)
        });
        let storage = self.rock.storage + capillary;
        let Some(times) = times.filter(|_| storage > 0.0 && self.rock.conducts()) else {
            return [f64::INFINITY; 2];
        };
        let diffusivity = self.normal.dot(&(self.rock.conductivity * self.normal)) / storage;
        let held = self.fracture.width
            * if capillary > 0.0 {
                self.fracture.porosity / self.rock.porosity
            } else {
                self.fracture.storage / storage
            };
        thickness([times.latest, times.first_output], diffusivity, held)
    }
}

/// `equivalent` is the thickness of rock that stores as much as the fracture.
fn thickness([needed, tolerable]: [f64; 2], diffusivity: f64, equivalent: f64) -> [f64; 2] {
    let depth = |time: f64| {
        if diffusivity > 0.0 {
            (diffusivity * time).sqrt()
        } else {
            0.0
        }
    };
    [
        (SHARE_OF_DEPTH * depth(needed)).max(NEGLIGIBLE_STORAGE * equivalent),
        depth(tolerable).max(10.0 * NEGLIGIBLE_STORAGE * equivalent),
    ]
}

//! How thin the rock beside each fracture must be cut, to follow diffusion into it.
//!
//! A node that rock and fracture share hands the fracture the storage of half a rock cell at
//! once. That is right only if diffusion crosses the cell in the shortest time that matters.

use fissura_elements::Vector;
use rayon::prelude::*;

use super::cuts::Cuts;
use super::thickness::{Limits, Pair, Times};
use super::wall::Wall;
use super::{dead_ends, inlets, thickness};
use crate::fem::Domain;
use crate::flow::Flow;
use crate::grid::{Grid, residences};
use crate::model::{Fracture, Model, Regime, Value};
use crate::problem::ConditionSet;
use crate::support::{ElementId, NodeId, Place, Rounded, Warning};

/// With a dispersivity below this share of an element, a front is sharper than elements can follow.
const ABRUPT: f64 = 0.02;
pub(crate) struct WallSurvey(Vec<Wall>);

impl WallSurvey {
    /// Surveys a grid before its barriers are opened. `domain` and `flow` are on the same elements.
    pub fn new(model: &Model, grid: &Grid, domain: &Domain, flow: &Flow) -> Self {
        if grid.lines().is_empty() {
            return Self(Vec::new());
        }
        let is_flow_constant = flow.is_constant(domain);
        let times = Times::of(model, &domain.conditions, is_flow_constant);
        let levels = thickness::levels(model, &domain.conditions);
        let flow = &*flow.now;
        let flux = |line: ElementId| flow.mean_flux(domain, line).norm();
        let residence = |line: ElementId| {
            let (medium, length) = (grid.medium(line), grid.edge_vector(grid.ends(line)).norm());
            let spreading = (0..medium.species.len())
                .map(|index| medium.dispersion(index, Vector::x() * flux(line))[(0, 0)]);
            length / ((flux(line) + spreading.fold(0.0, f64::max) / length) * medium.width)
        };
        // A stagnant branch begins where the water passes, and there it must be as fine.
        let lines_at = grid.lines_at_nodes();
        let quickest = |ends: [NodeId; 2]| {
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
        let carries_solute = times.is_some() && model.species().next().is_some();
        let bare_wall = |line: ElementId| Wall {
            ends: grid.ends(line),
            needed: f64::INFINITY,
            dispersion_length: f64::INFINITY,
            discharge: flux(line) * grid.medium(line).width,
            is_bare: carries_solute,
            ..Wall::default()
        };
        let wall = |line: ElementId, cell: ElementId| {
            let ends = grid.ends(line);
            let pair = Pair {
                fracture: grid.medium(line),
                rock: grid.medium(cell),
                normal: grid.inward(cell, ends),
                length: grid.edge_vector(ends).norm(),
                residence: is_flow_constant.then(|| quickest(ends)),
                travelled: if starts_uniform {
                    travelled[ends[0]].min(travelled[ends[1]])
                } else {
                    0.0
                },
                rock_flux: flow.mean_flux(domain, cell),
            };
            let solutes = levels
                .iter()
                .copied()
                .enumerate()
                .map(|(index, level)| pair.for_solute(model, index, level, times));
            let water = (model.regime == Regime::Transient).then(|| pair.for_water(times));
            let Limits { needed, tolerable } = solutes.chain(water).fold(Limits::NONE, Limits::min);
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
                is_bare: carries_solute && pair.rock.porosity == 0.0,
                is_abrupt: starts_uniform
                    && dispersion_length < ABRUPT * pair.length
                    && (0..model.species().count())
                        .any(|index| pair.keeps_a_front_sharp(index, times)),
            }
        };
        let walls = grid
            .lines()
            .into_par_iter()
            .with_min_len(512)
            .flat_map_iter(|line| {
                let ([a, b], wall) = (grid.ends(line), &wall);
                let cells = edges.cells(a, b);
                let bare = (cells.len() == 0).then(|| bare_wall(line));
                cells.map(move |cell| wall(line, cell)).chain(bare)
            });
        Self(walls.collect())
    }

    pub fn need_layers(&self) -> bool {
        self.0.iter().any(|wall| wall.cuts() > 0) || !dead_ends::find(&self.0).is_empty()
    }

    /// Cuts the layers, and says what was done.
    pub fn cut(&self, grid: &mut Grid, conditions: &[ConditionSet]) -> String {
        let (before, mut needs) = (grid.size(), Cuts::new(grid.size(), &self.0));
        dead_ends::refine(grid, dead_ends::find(&self.0), &mut needs);
        inlets::refine(grid, conditions, &mut needs);
        grid.grade(&needs.cuts);
        let most = self.0.iter().map(Wall::cuts).max().unwrap_or(0);
        let added = grid.size() - before;
        if most == 0 {
            return format!(
                "the first element of each dead end is shortened, which adds {added} nodes"
            );
        }
        let thinnest = self
            .0
            .iter()
            .filter(|wall| !wall.is_bare)
            .map(|wall| wall.height * 0.5_f64.powi(wall.cuts().into()))
            .fold(f64::INFINITY, f64::min);
        format!(
            "cells beside fractures are halved up to {most} times, down to {:.2}, which adds {added} nodes",
            Rounded(thinnest)
        )
    }

    /// Says so if a front starts sharper than the fracture's elements can follow.
    pub fn smearing(&self, model: &Model, grid: &Grid) -> Option<Warning> {
        let wall = self.0.iter().find(|wall| wall.is_abrupt)?;
        Some(Warning::new(
            "smeared-front",
            format!(
                "Fracture `{}` has next to no dispersion where solute enters it, as at {}. The first arrival \
         is then nearly a step, which the mesh smears for some ten elements. Give it a \
         `dispersivity`, or shorter elements.",
                model.fractures[wall.material - model.rocks.len()].name,
                Place(grid.points[wall.ends[0]])
            ),
        ))
    }

    /// For each fracture that has cells too coarse beside it, the worst of them.
    pub fn warnings(&self, model: &Model, grid: &Grid) -> Vec<Warning> {
        let warning = |(index, fracture): (usize, &Fracture)| {
            let own = self
                .0
                .iter()
                .filter(|wall| wall.material == model.rocks.len() + index);
            let coarse = own.filter(|wall| wall.height > wall.tolerable);
            let worst =
                coarse.max_by(|a, b| (a.height / a.needed).total_cmp(&(b.height / b.needed)))?;
            Some(Warning::new(
                "coarse-walls",
                format!(
                    "The cells beside fracture `{}` are too coarse for diffusion into its walls: {:.2} \
                 thick at {}, where a size of {:.2} is needed. Refine the mesh there, or set \
                 `mesh.wall_layers = \"auto\"`.",
                    fracture.name,
                    Rounded(worst.height),
                    Place(grid.points[worst.ends[0]]),
                    Rounded(worst.needed)
                ),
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

//! How thin the first layer on one wall must be, for each solute and for the head.

use fissura_elements::Vector;

use crate::model::{Model, Value};
use crate::problem::{ConditionSet, Input, Medium};

/// The first layer's thickness over the depth √(Dt/R) at the shortest time that matters.
const SHARE_OF_DEPTH: f64 = 0.3;
/// A layer that stores this share of what the fracture does is thin enough at any time.
const NEGLIGIBLE_STORAGE: f64 = 0.004;
/// A front is taken to be spread over at least this share of its way, as one over this.
const SPREAD_OVER: f64 = 6.0;
/// A fracture that responds this many times more slowly than the run lasts gets no layers.
const UNREACHED: f64 = 100.0;

/// The times since a change of the input that the results should resolve.
#[derive(Clone, Copy)]
pub(super) struct Times {
    /// Nothing sooner is resolved, however fast the fracture.
    soonest: f64,
    /// This is resolved at an inlet, however slow the fracture.
    latest: f64,
    first_output: f64,
    end: f64,
}

impl Times {
    /// Where the flow is known, each fracture's own response sets the time, so the limit can be sooner.
    pub fn of(model: &Model, conditions: &[ConditionSet], is_flow_constant: bool) -> Option<Self> {
        let time = model.time.as_ref()?;
        let first_output = time.first_output();
        let mut changes: Vec<f64> = conditions
            .iter()
            .flat_map(ConditionSet::inputs)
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

/// The largest concentration that is given as a number, for each solute and for heat; else 1.
pub(super) fn levels(model: &Model, conditions: &[ConditionSet]) -> Vec<f64> {
    let level = |index: usize| {
        let own = conditions
            .iter()
            .filter_map(|condition| condition.species.get(index));
        let given = own.flat_map(|own| {
            own.dirichlet()
                .into_iter()
                .chain(own.inflow_concentration())
        });
        let initial = model
            .solutes
            .get(index)
            .and_then(|solute| solute.initial.as_ref());
        let values = given
            .map(|input| &input.value)
            .chain(initial)
            .flat_map(Value::listed);
        values
            .filter(|value| *value > 1e-200)
            .reduce(f64::max)
            .unwrap_or(1.0)
    };
    (0..model.species().count()).map(level).collect()
}

/// A first layer's thickness, or the time that sets it: what is aimed for, and the limit beyond
/// which results are plainly off.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub needed: f64,
    pub tolerable: f64,
}

impl Limits {
    pub const NONE: Self = Self::both(f64::INFINITY);

    const fn both(limit: f64) -> Self {
        Self {
            needed: limit,
            tolerable: limit,
        }
    }

    pub fn min(self, other: Self) -> Self {
        Self {
            needed: self.needed.min(other.needed),
            tolerable: self.tolerable.min(other.tolerable),
        }
    }
}

/// A fracture element and the rock on one side of it.
pub(super) struct Pair<'a> {
    pub fracture: &'a Medium,
    pub rock: &'a Medium,
    pub normal: Vector,
    pub length: f64,
    /// Its length over the discharge that carries a change along it, if the flow stays as it is.
    pub residence: Option<f64>,
    /// The least sum of that from an inlet to here.
    pub travelled: f64,
    pub rock_flux: Vector,
}

impl Pair<'_> {
    /// The first layer's thickness. `level` is the solute's usual concentration.
    pub fn for_solute(
        &self,
        model: &Model,
        index: usize,
        level: f64,
        times: Option<Times>,
    ) -> Limits {
        // An isotherm is taken at its steepest within reason: at a hundredth of that level.
        let capacity = |medium: &Medium| {
            medium.capacity(index)
                + medium.species[index].isotherm.map_or(0.0, |isotherm| {
                    isotherm.amount(0.01 * level) / (0.01 * level)
                })
        };
        let (rock, in_fracture) = (
            capacity(self.rock),
            capacity(self.fracture) * self.fracture.width,
        );
        if rock == 0.0 {
            return Limits::NONE;
        }
        let spreading = self.spreading(index);
        // The time in which a change passes two elements, or a share of its way here: with the
        // water, or held back by the wall.
        let response = self.residence.map_or(0.0, |own| {
            let behind = if self.travelled.is_finite() {
                self.travelled / SPREAD_OVER
            } else {
                0.0
            };
            let residence = (2.0 * own).max(behind);
            (residence * in_fracture).max(residence * residence * spreading * rock)
        });
        let is_at_inlet = self.travelled == 0.0;
        if !is_at_inlet
            && spreading > 0.0
            && times.is_some_and(|times| response > UNREACHED * times.end)
        {
            return Limits::NONE;
        }
        let lifetime = 1.0
            / model
                .solutes
                .get(index)
                .map_or(0.0, |solute| solute.decay_rate());
        let limits = match times {
            Some(times) => {
                let time = response.max(times.soonest).min(if is_at_inlet {
                    times.latest
                } else {
                    times.end / 4.0
                });
                Limits {
                    needed: time,
                    tolerable: time.max(times.first_output / 100.0),
                }
            }
            // A steady boundary layer is as old as the water that passes beside it.
            None => Limits::both(rock * self.length / self.rock_flux.norm()),
        };

        thickness(
            limits.min(Limits::both(lifetime)),
            spreading / rock,
            in_fracture / rock,
        )
    }

    /// Whether this is at an inlet, and the wall delays a front less over five elements than the
    /// water takes to cross one.
    pub fn keeps_a_front_sharp(&self, index: usize, times: Option<Times>) -> bool {
        let in_fracture = self.fracture.capacity(index) * self.fracture.width;
        let uptake = self.spreading(index) * self.rock.capacity(index);
        self.travelled == 0.0
            && self.residence.zip(times).is_some_and(|(residence, times)| {
                residence * in_fracture < times.end
                    && (5.0 * residence).powi(2) * uptake < residence * in_fracture
            })
    }

    /// Dispersion in the rock, at right angles to the wall.
    fn spreading(&self, index: usize) -> f64 {
        self.normal
            .dot(&(self.rock.dispersion(index, self.rock_flux) * self.normal))
    }

    /// Head diffuses into the walls as solute does, with the diffusivity K / S.
    pub fn for_water(&self, times: Option<Times>) -> Limits {
        // Soil that is wetted from a fracture stores about its drainable water over 1 / α of head,
        // at a small share of its saturated conductivity.
        let capillary = self.rock.curves.map_or(0.0, |curves| {
            10.0 * curves.alpha * (self.rock.porosity - curves.residual)
        });
        let storage = self.rock.storage + capillary;
        let Some(times) = times.filter(|_| storage > 0.0 && self.rock.conducts()) else {
            return Limits::NONE;
        };
        let diffusivity = self.normal.dot(&(self.rock.conductivity * self.normal)) / storage;
        let in_fracture = self.fracture.width
            * if capillary > 0.0 {
                self.fracture.porosity / self.rock.porosity
            } else {
                self.fracture.storage / storage
            };
        // The time in which a change of head passes two elements, by itself or held back by the wall.
        let resistance = (2.0 * self.length).powi(2) / self.fracture.transmissivity();
        let response =
            (resistance * in_fracture * storage).max((resistance * storage).powi(2) * diffusivity);
        let time = if capillary > 0.0 {
            times.latest
        } else {
            response.max(times.soonest).min(times.latest)
        };
        let limits = Limits {
            needed: time,
            tolerable: times.first_output,
        };
        thickness(limits, diffusivity, in_fracture)
    }
}

/// `equivalent` is the thickness of rock that stores as much as the fracture.
fn thickness(times: Limits, diffusivity: f64, equivalent: f64) -> Limits {
    let depth = |time: f64| {
        if diffusivity > 0.0 {
            (diffusivity * time).sqrt()
        } else {
            0.0
        }
    };
    Limits {
        needed: (SHARE_OF_DEPTH * depth(times.needed)).max(NEGLIGIBLE_STORAGE * equivalent),
        tolerable: depth(times.tolerable).max(10.0 * NEGLIGIBLE_STORAGE * equivalent),
    }
}

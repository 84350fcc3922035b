//! Evaluates how a material stores and spreads each solute, and heat.

use fissura_elements::Tensor;

use super::rules::{Range, Site};
use crate::grid::{Isotherm, SoluteMedium};
use crate::model::{Fracture, Freundlich, Heat, Langmuir, Model, PerSolute, Rock, Value};

pub(super) fn in_rock(
    rock: &Rock,
    model: &Model,
    porosity: f64,
    site: &mut Site,
) -> Vec<SoluteMedium> {
    let sorption = Sorption {
        retardation: &rock.retardation,
        linear: ("kd", &rock.kd),
        freundlich: rock.freundlich.as_ref(),
        langmuir: rock.langmuir.as_ref(),
        sorbent: site.or(
            "bulk_density",
            rock.bulk_density.as_ref(),
            0.0,
            Range::Positive,
        ),
        porosity,
    };
    if let (Some(name), None) = (sorption.needs_sorbent(), &rock.bulk_density) {
        site.refuse(
            name,
            format!("`{name}` needs `bulk_density`"),
            "Add it, or give `retardation` instead.",
        );
    }
    let mut media = Vec::new();
    for solute in &model.solutes {
        let diffusion = site.entry("diffusion", &rock.diffusion, &solute.name, model);
        media.push(sorption.medium(
            site.tensor("diffusion", diffusion),
            &solute.name,
            model,
            site,
        ));
    }
    if model.heat.is_some() {
        if rock.thermal_conductivity.is_none() {
            site.required("thermal_conductivity", None, Range::NotNegative);
        }
        let conductivity = site.tensor("thermal_conductivity", rock.thermal_conductivity.as_ref());
        let capacity = site.required(
            "heat_capacity",
            rock.heat_capacity.as_ref(),
            Range::Positive,
        );
        media.push(heat_medium(capacity, conductivity, porosity, model, site));
    }
    media
}

/// `wall_area` is per volume of the fracture.
pub(super) fn in_fracture(
    fracture: &Fracture,
    model: &Model,
    porosity: f64,
    wall_area: f64,
    site: &mut Site,
) -> Vec<SoluteMedium> {
    let sorption = Sorption {
        retardation: &fracture.retardation,
        linear: ("ka", &fracture.ka),
        freundlich: fracture.freundlich.as_ref(),
        langmuir: fracture.langmuir.as_ref(),
        sorbent: wall_area,
        porosity,
    };
    // The number of walls may change from element to element.
    site.varies |= sorption.needs_sorbent().is_some();
    let mut media = Vec::new();
    for solute in &model.solutes {
        let given = site.entry("diffusion", &fracture.diffusion, &solute.name, model);
        let diffusion = site.or("diffusion", given, 0.0, Range::NotNegative);
        media.push(sorption.medium(Tensor::identity() * diffusion, &solute.name, model, site));
    }
    if model.heat.is_some() {
        let of_water = Heat::WATER_CONDUCTIVITY * model.metres * model.seconds;
        let conductivity = site.or(
            "thermal_conductivity",
            fracture.thermal_conductivity.as_ref(),
            of_water,
            Range::NotNegative,
        );
        let capacity = site.or(
            "heat_capacity",
            fracture.heat_capacity.as_ref(),
            model.water_heat_capacity(),
            Range::Positive,
        );
        media.push(heat_medium(
            capacity,
            Tensor::identity() * conductivity,
            porosity,
            model,
            site,
        ));
    }
    media
}

/// Heat obeys a solute's equation, divided through by water's heat capacity.
fn heat_medium(
    capacity: f64,
    conductivity: Tensor,
    porosity: f64,
    model: &Model,
    site: &mut Site,
) -> SoluteMedium {
    let water = model.water_heat_capacity();
    if capacity < 0.5 * porosity * water {
        let remedy = "It is per volume of wet rock, about 2.2e6 J/(m³ K): multiply a specific heat by the density.";
        site.refuse(
            "heat_capacity",
            "it is far less than that of the pore water alone",
            remedy,
        );
    }
    SoluteMedium {
        diffusion: Tensor::zeros(),
        conduction: conductivity / water,
        sorption: capacity / water - porosity,
        isotherm: None,
    }
}

/// A material's ways of saying how solutes sorb. Each solute may use one.
struct Sorption<'a> {
    retardation: &'a PerSolute<Value>,
    linear: (&'static str, &'a PerSolute<Value>),
    freundlich: Option<&'a Freundlich>,
    langmuir: Option<&'a Langmuir>,
    /// Solid mass or wall area per volume.
    sorbent: f64,
    porosity: f64,
}

impl Sorption<'_> {
    /// A key in use that is per mass or per area.
    fn needs_sorbent(&self) -> Option<&'static str> {
        let linear = self.linear.1.is_given().then_some(self.linear.0);
        linear
            .or(self.freundlich.map(|_| "freundlich"))
            .or(self.langmuir.map(|_| "langmuir"))
    }

    fn medium(
        &self,
        diffusion: Tensor,
        solute: &str,
        model: &Model,
        site: &mut Site,
    ) -> SoluteMedium {
        let (linear_name, linear) = self.linear;
        let retardation = site.entry("retardation", self.retardation, solute, model);
        let linear = site.entry(linear_name, linear, solute, model);
        let mut pair = |keys: [(&str, &PerSolute<Value>); 2]| {
            let [first, second] =
                keys.map(|(name, values)| site.entry(name, values, solute, model));
            // One exponent may serve all solutes, of which only some have a coefficient.
            (first.is_some() || !keys[0].1.is_given()).then(|| {
                [
                    site.required(keys[0].0, first, Range::NotNegative),
                    site.required(keys[1].0, second, Range::Positive),
                ]
            })
        };
        let freundlich = self.freundlich.and_then(|given| {
            pair([
                ("freundlich.coefficient", &given.coefficient),
                ("freundlich.exponent", &given.exponent),
            ])
        });
        let langmuir = self.langmuir.and_then(|given| {
            pair([
                ("langmuir.capacity", &given.capacity),
                ("langmuir.affinity", &given.affinity),
            ])
        });
        let ways = [
            retardation.map(|_| "retardation"),
            linear.map(|_| linear_name),
            freundlich.map(|_| "freundlich"),
            langmuir.map(|_| "langmuir"),
        ];
        let mut ways = ways.into_iter().flatten();
        if let (Some(first), Some(second)) = (ways.next(), ways.next()) {
            site.refuse(
                second,
                format!("`{first}` is given too, for `{solute}`"),
                "Keep one of the two for each solute.",
            );
        }
        // A NaN stands for a value that has been reported already.
        if freundlich
            .is_some_and(|[_, exponent]| !exponent.is_nan() && !(0.1..=5.0).contains(&exponent))
        {
            site.refuse(
                "freundlich.exponent",
                "it is outside the range that can be solved",
                "Give 0.1 to 5.",
            );
        }

        let freundlich = freundlich.map(|[coefficient, exponent]| Isotherm::Freundlich {
            coefficient,
            exponent,
        });
        let langmuir =
            langmuir.map(|[capacity, affinity]| Isotherm::Langmuir { capacity, affinity });
        let isotherm = freundlich
            .or(langmuir)
            .map(|isotherm| isotherm.times(self.sorbent));
        if isotherm.is_some() && self.porosity == 0.0 {
            site.refuse(
                "porosity",
                "nothing can sorb where there are no pores",
                "Give a porosity above 0.",
            );
        }
        SoluteMedium {
            diffusion,
            conduction: Tensor::zeros(),
            sorption: self.porosity
                * (site.or("retardation", retardation, 1.0, Range::Positive) - 1.0)
                + self.sorbent * site.or(linear_name, linear, 0.0, Range::NotNegative),
            isotherm,
        }
    }
}

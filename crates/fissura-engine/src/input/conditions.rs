//! Checks boundaries and sources, and brings both into one form.

use super::condition::{Condition, Input, Law, SoluteCondition};
use super::rules::{Range, check_solutes};
use crate::budget::TermKind;
use crate::error::{Key, Problems, Rounded};
use crate::model::{Boundary, Form, Model, PerSolute, Regime, Source, Value};

/// The boundaries, then the sources.
pub(crate) fn conditions(model: &Model, problems: &mut Problems) -> Vec<Condition> {
    let mut reader = Reader { model, problems };
    let mut conditions: Vec<_> = model
        .boundaries
        .iter()
        .map(|b| reader.boundary(b))
        .collect();
    conditions.extend(model.sources.iter().map(|source| reader.source(source)));
    conditions
}

struct Reader<'a> {
    model: &'a Model,
    problems: &'a mut Problems,
}

impl Reader<'_> {
    fn boundary(&mut self, boundary: &Boundary) -> Condition {
        let key = Key::new("boundary", &boundary.name);
        let head = self.input(key.and("head"), boundary.head.as_ref());
        let pressure_head = self.input(key.and("pressure_head"), boundary.pressure_head.as_ref());
        let flux = self.input(key.and("flux"), boundary.flux.as_ref());
        let supply = flux.or(self.input(key.and("rain"), boundary.rain.as_ref()));
        let law = self.water_law(&key, boundary);
        let head_is_pressure = pressure_head.is_some();
        let head = head.or(pressure_head);
        head.iter().for_each(|input| self.check_starts(input));

        let fixed = self.per_solute(key.and("concentration"), &boundary.concentration);
        let carried = self.per_solute(
            key.and("inflow_concentration"),
            &boundary.inflow_concentration,
        );
        let supplied = self.per_solute(key.and("mass_flux"), &boundary.mass_flux);
        let solutes = fixed.into_iter().zip(carried).zip(supplied);
        let mut species: Vec<_> = solutes
            .map(|((fixed, carried), supply)| SoluteCondition {
                fixed,
                carried,
                supply,
                release: None,
            })
            .collect();
        species.extend(self.heat(
            &key,
            &boundary.temperature,
            &boundary.inflow_temperature,
            ("heat_flux", &boundary.heat_flux),
        ));
        for given in &species {
            if let (Some(fixed), Some(other)) = (
                &given.fixed,
                given.carried.as_ref().or(given.supply.as_ref()),
            ) {
                let cause = format!(
                    "`{}` is fixed here, so this would have no effect",
                    fixed.key.split_last().1
                );
                self.problems.add(&other.key, cause, "Keep one of the two.");
            }
        }
        Condition {
            is_inlet: self.is_inlet(&species),
            solutes: species,
            kind: TermKind::Boundary,
            name: boundary.name.clone(),
            head,
            head_is_pressure,
            supply,
            law,
            into: boundary.into_system,
        }
    }

    /// Checks that a boundary's keys for water go together, and finds its law if it has one.
    fn water_law(&mut self, key: &Key, boundary: &Boundary) -> Option<Law> {
        let keys = [
            ("head", boundary.head.is_some()),
            ("pressure_head", boundary.pressure_head.is_some()),
            ("flux", boundary.flux.is_some()),
            ("rain", boundary.rain.is_some()),
            ("seepage", boundary.seepage),
            ("free_drainage", boundary.free_drainage),
        ];
        let given: Vec<&str> = keys
            .iter()
            .filter(|(_, is_given)| *is_given)
            .map(|(name, _)| *name)
            .collect();
        if let [first, second, ..] = given[..] {
            self.problems.add(
                &key.and(second),
                format!("`{first}` is given too"),
                "A boundary takes one condition for water.",
            );
        }
        if let (Regime::Prescribed, Some(name)) = (self.model.regime, given.first()) {
            let cause = "prescribed flow takes its water from `darcy_flux` alone";
            self.problems
                .add(&key.and(name), cause, "Remove it, or have the flow solved.");
        }
        if boundary.into_system.is_some()
            && self
                .model
                .rocks
                .iter()
                .all(|rock| rock.macropores.is_none())
        {
            self.problems
                .add(&key.and("into"), "no rock has macropores", "Remove it.");
        } else if boundary.into_system.is_some() && !matches!(given[..], ["flux" | "rain"]) {
            self.problems.add(
                &key.and("into"),
                "there is no `flux` or `rain` to send",
                "Add one, or remove it.",
            );
        }
        let driest = boundary
            .driest_pressure_head
            .unwrap_or(-100.0 / self.model.metres);
        if !(-1e100..0.0).contains(&driest)
            || (boundary.driest_pressure_head.is_some() && boundary.rain.is_none())
        {
            self.problems.add(
                &key.and("driest_pressure_head"),
                "it limits evaporation only",
                "Give a negative head, beside `rain`.",
            );
        }
        match *given.first()? {
            "rain" => Some(Law::Rain { driest }),
            "seepage" => Some(Law::Seepage),
            "free_drainage" => Some(Law::FreeDrainage),
            _ => None,
        }
    }

    fn source(&mut self, source: &Source) -> Condition {
        let key = Key::new("source", &source.name);

        if source.mass.is_given() && self.model.time.is_none() {
            let cause = "a single release has no steady state";
            self.problems.add(
                &key.and("mass"),
                cause,
                "Add a `time` table, or give `mass_rate`.",
            );
        }
        if source
            .mass
            .entries()
            .any(|(_, value)| value.varies_in_time())
        {
            let cause = "`mass` is released at the start, and cannot vary in time";
            self.problems
                .add(&key.and("mass"), cause, "Give the series as `mass_rate`.");
        }
        let carried = self.per_solute(
            key.and("inflow_concentration"),
            &source.inflow_concentration,
        );
        let supplied = self.per_solute(key.and("mass_rate"), &source.mass_rate);
        let released = self.per_solute(key.and("mass"), &source.mass);
        let solutes = carried.into_iter().zip(supplied).zip(released);
        let mut species: Vec<_> = solutes
            .map(|((carried, supply), release)| SoluteCondition {
                fixed: None,
                carried,
                supply,
                release,
            })
            .collect();
        species.extend(self.heat(
            &key,
            &None,
            &source.inflow_temperature,
            ("heat_rate", &source.heat_rate),
        ));
        for carried in species
            .iter()
            .flat_map(|given| &given.carried)
            .filter(|_| source.rate.is_none())
        {
            let remedy = "Add a `rate`, or use `mass_rate` or `heat_rate`, which need no water.";
            self.problems
                .add(&carried.key, "the source has no water to carry it", remedy);
        }
        Condition {
            is_inlet: self.is_inlet(&species),
            solutes: species,
            kind: TermKind::Source,
            name: source.name.clone(),
            head: None,
            head_is_pressure: false,
            law: None,
            into: None,
            supply: self.input(key.and("rate"), source.rate.as_ref()),
        }
    }

    /// Where a solute is there from the start, the clean water of any condition makes a front.
    fn is_inlet(&self, species: &[SoluteCondition]) -> bool {
        let mut initials = self.model.solutes.iter().flat_map(|solute| &solute.initial);
        initials.any(|initial| initial.as_number() != Some(0.0))
            || species
                .iter()
                .any(|given| given.inputs().chain(&given.release).next().is_some())
    }

    /// Heat's entry after the solutes', if the model has heat.
    fn heat(
        &mut self,
        table: &Key,
        fixed: &Option<Value>,
        carried: &Option<Value>,
        (supply_name, supply): (&str, &Option<Value>),
    ) -> Option<SoluteCondition> {
        let scale = 1.0 / self.model.water_heat_capacity();
        let given = SoluteCondition {
            fixed: self.input(table.and("temperature"), fixed.as_ref()),
            carried: self.input(table.and("inflow_temperature"), carried.as_ref()),
            supply: self
                .input(table.and(supply_name), supply.as_ref())
                .map(|input| Input { scale, ..input }),
            release: None,
        };
        for input in given.inputs().filter(|_| self.model.heat.is_none()) {
            self.problems.add(
                &input.key,
                "the model has no heat",
                "Add a `heat` table with an `initial` temperature.",
            );
        }
        given
            .fixed
            .iter()
            .chain(&given.carried)
            .for_each(|input| self.check_starts(input));
        self.model.heat.as_ref().map(|_| given)
    }

    /// Before its first point a `steps` series is 0, which is no default for a head or a temperature.
    fn check_starts(&mut self, input: &Input) {
        if let Form::Steps(points) = &input.value.0
            && let Some([first, _]) = points.first().filter(|point| point[0] > 0.0)
        {
            let cause = format!("the series starts at time {}", Rounded(*first));
            self.problems
                .add(&input.key, cause, "Add the value at time 0.");
        }
    }

    fn per_solute(&mut self, key: Key, values: &PerSolute<Value>) -> Vec<Option<Input>> {
        check_solutes(values, &key, self.model, self.problems);
        if values.is_given() && self.model.solutes.is_empty() {
            self.problems.add(
                &key,
                "the model has no solute",
                "Add one, such as `[solute.tracer]`.",
            );
        }
        let solutes = self.model.solutes.iter();
        solutes
            .map(|solute| self.input(key.clone(), values.get(&solute.name)))
            .collect()
    }

    fn input(&mut self, key: Key, value: Option<&Value>) -> Option<Input> {
        let value = value?.clone();
        match &value.0 {
            Form::Constant(number) => drop(Range::Finite.check(*number, &key, None, self.problems)),
            Form::Steps(points) => self.check_series(&key, points, false),
            Form::Linear(points) => self.check_series(&key, points, true),
            Form::Field { .. } => {
                let remedy = "Give a number, a time series or an expression.";
                self.problems
                    .add(&key, "mesh data cannot be used here", remedy);
            }
            Form::OfPosition(_) | Form::OfPositionAndTime(_) => {}
        }
        let is_water =
            ["head", "pressure_head", "flux", "rain", "rate"].contains(&key.split_last().1);
        if value.varies_in_time()
            && is_water
            && self.model.regime == Regime::Steady
            && self.model.is_unsaturated()
        {
            let cause =
                "steady flow would change the water content at once, with no water to do it";
            self.problems
                .add(&key, cause, "Set `flow.regime = \"transient\"`.");
        }
        if value.varies_in_time() && self.model.time.is_none() {
            let cause = "it varies in time, and the model asks for the steady state";
            self.problems
                .add(&key, cause, "Add a `time` table, or give a constant.");
        }
        Some(Input::new(key, value))
    }

    /// A linear series may repeat a time, to jump there.
    fn check_series(&mut self, key: &Key, points: &[[f64; 2]], may_repeat: bool) {
        if points.is_empty() {
            self.problems.add(
                key,
                "the series is empty",
                "Give at least one [time, value] pair.",
            );
        }
        for number in points.iter().flatten() {
            Range::Finite.check(*number, key, None, self.problems);
        }
        let is_back = |pair: &&[[f64; 2]]| {
            pair[1][0] < pair[0][0] || (!may_repeat && pair[1][0] == pair[0][0])
        };
        if let Some(pair) = points.windows(2).find(is_back) {
            let cause = format!(
                "time {} follows time {}",
                Rounded(pair[1][0]),
                Rounded(pair[0][0])
            );
            self.problems.add(
                key,
                cause,
                "List [time, value] pairs in rising order of time.",
            );
        }
    }
}

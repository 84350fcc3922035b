//! Quantities with units, and their conversion to the units of a case.
//!
//! ```text
//! unit    = product { "/" product }      (a product after "/" needs parentheses)
//! product = power { ("*" | "·" | "." | " ") power }
//! power   = (symbol | "1" | "(" unit ")") [ ["^" | "**"] integer ]
//! ```

use crate::Fault;

/// The exponents of length, time, mass and energy. Energy is always in joules, and degrees are
/// plain numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Dimension([i32; 4]);

const NONE: Dimension = Dimension([0, 0, 0, 0]);
const METRE: Dimension = Dimension([1, 0, 0, 0]);
const SECOND: Dimension = Dimension([0, 1, 0, 0]);
const KILOGRAM: Dimension = Dimension([0, 0, 1, 0]);
const JOULE: Dimension = Dimension([0, 0, 0, 1]);
const WATT: Dimension = Dimension([0, -1, 0, 1]);
const AREA: Dimension = Dimension([2, 0, 0, 0]);
const VOLUME: Dimension = Dimension([3, 0, 0, 0]);

/// What a key measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Measure {
    /// `None` for what depends on the unit of concentration, which only the user knows.
    dimension: Option<Dimension>,
    /// Its dimension in words, such as `length/time`.
    pub name: &'static str,
    example: &'static str,
}

const fn measure(
    [length, time, mass]: [i32; 3],
    name: &'static str,
    example: &'static str,
) -> Measure {
    Measure {
        dimension: Some(Dimension([length, time, mass, 0])),
        name,
        example,
    }
}

/// A measure of energy, per powers of length and time.
const fn thermal([length, time]: [i32; 2], name: &'static str, example: &'static str) -> Measure {
    Measure {
        dimension: Some(Dimension([length, time, 0, 1])),
        name,
        example,
    }
}

/// A measure that is written as a bare number only.
const fn bare(name: &'static str) -> Measure {
    Measure {
        dimension: None,
        name,
        example: "",
    }
}

/// A pure number.
pub const RATIO: Measure = measure([0, 0, 0], "ratio", "%");
/// A length or a head.
pub const LENGTH: Measure = measure([1, 0, 0], "length", "m");
/// A time.
pub const TIME: Measure = measure([0, 1, 0], "time", "d");
/// A mass.
pub const MASS: Measure = measure([0, 0, 1], "mass", "kg");
/// A rate of decay or exchange.
pub const RATE: Measure = measure([0, -1, 0], "1/time", "1/yr");
/// A velocity, a Darcy flux or a hydraulic conductivity.
pub const SPEED: Measure = measure([1, -1, 0], "length/time", "m/s");
/// A diffusion coefficient or a transmissivity.
pub const DIFFUSIVITY: Measure = measure([2, -1, 0], "length²/time", "m2/s");
/// A flow of water.
pub const DISCHARGE: Measure = measure([3, -1, 0], "length³/time", "m3/d");
/// A volume of water.
pub const WATER_VOLUME: Measure = measure([3, 0, 0], "length³", "m3");
/// A bulk density.
pub const DENSITY: Measure = measure([-3, 0, 1], "mass/length³", "g/cm3");
/// A distribution coefficient.
pub const SPECIFIC_VOLUME: Measure = measure([3, 0, -1], "length³/mass", "mL/g");
/// A specific storage, or another inverse length.
pub const PER_LENGTH: Measure = measure([-1, 0, 0], "1/length", "1/m");
/// A volumetric heat capacity.
pub const HEAT_CAPACITY: Measure = thermal([-3, 0], "J/(length³ K)", "J/(m3 K)");
/// A thermal conductivity.
pub const THERMAL_CONDUCTIVITY: Measure = thermal([-1, -1], "J/(time length K)", "W/(m K)");
/// A flow of heat per area.
pub const HEAT_FLUX: Measure = thermal([-2, -1], "J/(length² time)", "W/m2");
/// A flow of heat.
pub const POWER: Measure = thermal([0, -1], "J/time", "W");
/// An amount of heat.
pub const ENERGY: Measure = thermal([0, 0], "J", "J");
/// An angle.
pub const DEGREES: Measure = bare("degrees");
/// A temperature.
pub const TEMPERATURE: Measure = bare("temperature");
/// A sorbed concentration.
pub const SORBED: Measure = bare("amount/mass, or amount/length² of wall");
/// An inverse concentration.
pub const PER_CONCENTRATION: Measure = bare("1/concentration");
/// A dissolved concentration.
pub const CONCENTRATION: Measure = bare("concentration");
/// An amount of solute.
pub const AMOUNT: Measure = bare("amount");
/// A flow of solute.
pub const AMOUNT_RATE: Measure = bare("amount/time");
/// A flow of solute per area.
pub const AMOUNT_FLUX: Measure = bare("amount/(length² time)");

const YEAR: f64 = 365.25 * 86400.0;

/// Spellings, size in SI units, and dimension. Spellings of four letters or more take a plural s.
const SYMBOLS: &[(&str, f64, Dimension)] = &[
    ("%", 0.01, NONE),
    ("nm", 1e-9, METRE),
    ("um µm μm micron", 1e-6, METRE),
    ("mm", 1e-3, METRE),
    ("cm", 1e-2, METRE),
    ("dm", 0.1, METRE),
    ("m metre meter", 1.0, METRE),
    ("km", 1e3, METRE),
    ("in inch inches", 0.0254, METRE),
    ("ft foot feet", 0.3048, METRE),
    ("yd", 0.9144, METRE),
    ("mi mile", 1609.344, METRE),
    ("ms", 1e-3, SECOND),
    ("s sec secs second", 1.0, SECOND),
    ("min mins minute", 60.0, SECOND),
    ("h hr hrs hour", 3600.0, SECOND),
    ("d day days", 86400.0, SECOND),
    ("wk week", 604_800.0, SECOND),
    ("yr a y yrs year", YEAR, SECOND),
    ("ka kyr", 1e3 * YEAR, SECOND),
    ("Ma Myr", 1e6 * YEAR, SECOND),
    ("Ga Gyr", 1e9 * YEAR, SECOND),
    ("ug µg μg", 1e-9, KILOGRAM),
    ("mg", 1e-6, KILOGRAM),
    ("g gram", 1e-3, KILOGRAM),
    ("kg kilogram", 1.0, KILOGRAM),
    ("t Mg tonne", 1e3, KILOGRAM),
    ("lb", 0.453_592_37, KILOGRAM),
    ("uL µL μL", 1e-9, VOLUME),
    ("mL ml cc", 1e-6, VOLUME),
    ("L l litre liter", 1e-3, VOLUME),
    ("J", 1.0, JOULE),
    ("kJ", 1e3, JOULE),
    ("MJ", 1e6, JOULE),
    ("mW", 1e-3, WATT),
    ("W", 1.0, WATT),
    ("kW", 1e3, WATT),
    ("MW", 1e6, WATT),
    ("K", 1.0, NONE),
    // Known so that a permeability given as a conductivity is recognised.
    ("mD", 9.869_233e-16, AREA),
    ("darcy", 9.869_233e-13, AREA),
];

/// A size in SI units, and its dimension.
#[derive(Clone, Copy, Debug)]
struct Unit(f64, Dimension);

impl Unit {
    const ONE: Self = Self(1.0, NONE);

    fn times(self, Self(size, Dimension(other)): Self, power: i32) -> Self {
        let exponents =
            [0, 1, 2, 3].map(|i| self.1.0[i].saturating_add(other[i].saturating_mul(power)));
        Self(self.0 * size.powi(power), Dimension(exponents))
    }

    fn named(symbol: &str) -> Option<Self> {
        let singular = symbol
            .strip_suffix('s')
            .filter(|singular| singular.len() > 3);
        let matches = |name: &str| name == symbol || Some(name) == singular;
        let found = SYMBOLS
            .iter()
            .find(|(names, ..)| names.split(' ').any(matches));
        found.map(|&(_, size, dimension)| Self(size, dimension))
    }

    fn parse(text: &str) -> Result<Self, Fault> {
        let plain = |c| match "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|digit| digit == c) {
            Some(digit) => char::from(b'0' + digit as u8),
            None if "⁻−".contains(c) => '-',
            None => c,
        };
        let plain = text
            .chars()
            .map(plain)
            .collect::<String>()
            .replace("**", "^");
        let mut parser = Parser(plain.trim());
        let unit = (plain.len() < 80).then(|| parser.unit()).flatten();
        unit.filter(|unit| parser.0.is_empty() && unit.0.is_normal())
            .ok_or_else(|| {
                let symbols: Vec<_> = SYMBOLS
                    .iter()
                    .filter_map(|s| s.0.split(' ').next())
                    .collect();
                Fault::new(
                    format!("`{text}` is not a known unit"),
                    format!(
                        "write it like `m2/s`, `1/yr` or `kg/(m2 s)`, from: {}",
                        symbols.join(" ")
                    ),
                )
            })
    }
}

/// The text that is left to read.
struct Parser<'a>(&'a str);

impl<'a> Parser<'a> {
    fn take(&mut self, marks: &[char]) -> bool {
        let rest = self.0.trim_start().strip_prefix(marks);
        self.0 = rest.unwrap_or(self.0);
        rest.is_some()
    }

    fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.0) = self
            .0
            .split_at(self.0.find(|c| !keep(c)).unwrap_or(self.0.len()));
        taken
    }

    fn unit(&mut self) -> Option<Unit> {
        let mut unit = Unit::ONE;
        while !self.0.is_empty() && !self.0.trim_start().starts_with(['/', ')']) {
            unit = unit.times(self.power()?, 1);
            self.take(&['*', '·', '⋅', '.']);
        }
        while self.take(&['/']) {
            unit = unit.times(self.power()?, -1);
        }
        Some(unit)
    }

    fn power(&mut self) -> Option<Unit> {
        if self.take(&['1']) {
            return Some(Unit::ONE)
                .filter(|_| self.0.is_empty() || self.0.trim_start().starts_with('/'));
        }
        let base = if self.take(&['(']) {
            self.unit().filter(|_| self.take(&[')']))?
        } else {
            self.0 = self.0.trim_start();
            Unit::named(self.take_while(|c| c.is_alphabetic() || c == '%'))?
        };
        let caret = self.take(&['^']);
        match self.take_while(|c| c.is_ascii_digit() || c == '-') {
            "" if !caret => Some(base),
            exponent => Some(Unit::ONE.times(base, exponent.parse::<i8>().ok()?.into())),
        }
    }
}

impl Measure {
    /// The size in SI units of `text`, which must be a unit of this measure.
    pub fn size_of(self, text: &str) -> Result<f64, Fault> {
        let Self { name, example, .. } = self;
        let Some(wanted) = self.dimension else {
            return Err(Fault::new(
                format!(
                    "the unit `{text}` cannot be converted: concentration and temperature have whatever unit you mean by them"
                ),
                format!(
                    "give the {name} as a bare number; an amount is concentration × volume, in the case's units"
                ),
            ));
        };
        match Unit::parse(text)? {
            Unit(size, dimension) if dimension == wanted => Ok(size),
            Unit(_, AREA) if self == SPEED => Err(Fault::new(
                format!("`{text}` is an area, as for a permeability, but this key is a {name}"),
                "give the hydraulic conductivity K = k ρ g / μ, for example in m/s; for water at 20 °C, 1 m² is 9.8e6 m/s",
            )),
            _ => Err(Fault::new(
                format!("`{text}` is not a unit of {name}"),
                format!("use a unit such as `{example}`, or a bare number in the case's units"),
            )),
        }
    }

    /// Whether a unit means anything for this measure.
    pub fn takes_units(self) -> bool {
        self.dimension.is_some()
    }
}

/// What the bare numbers and the results of a case mean.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Units {
    /// The unit of length, in metres.
    pub metres: f64,
    /// The unit of time, in seconds.
    pub seconds: f64,
    /// The unit of mass, in kilograms.
    pub kilograms: f64,
}

impl Default for Units {
    fn default() -> Self {
        Self {
            metres: 1.0,
            seconds: 1.0,
            kilograms: 1.0,
        }
    }
}

impl Units {
    /// What turns a number in `unit` into one in these units.
    #[doc(hidden)]
    pub fn factor(&self, unit: &str, measure: Measure) -> Result<f64, Fault> {
        let Dimension([length, time, mass, _]) = measure.dimension.unwrap_or(NONE);
        let own = self.metres.powi(length) * self.seconds.powi(time) * self.kilograms.powi(mass);
        Ok(measure.size_of(unit)? / own)
    }

    /// Reads a number and its unit, such as `120 um`. With no unit, the number is multiplied by `bare`.
    #[doc(hidden)]
    pub fn quantity(&self, text: &str, measure: Measure, bare: f64) -> Result<f64, Fault> {
        let value = match split_number(text) {
            Some((number, "")) => Some(scaled(number, bare)),
            // A decimal comma, a time of day or a space between thousands.
            Some((_, rest))
                if rest.starts_with([',', ':'])
                    || (rest.starts_with(|c: char| c.is_ascii_digit())
                        && !rest.starts_with("1/")) =>
            {
                None
            }
            Some((number, unit)) => Some(scaled(number, self.factor(unit, measure)?)),
            None => None,
        };
        value.filter(|value| value.is_finite()).ok_or_else(|| {
            Fault::new(
                format!("`{text}` is not a finite number"),
                format!(
                    "write a number such as `{}`",
                    format!("1.5e-3 {}", measure.example).trim_end()
                ),
            )
        })
    }
}

/// The product, rounded to 15 digits so that `2.4 h` and `0.1 d` are the same time.
pub fn scaled(number: f64, factor: f64) -> f64 {
    let product = number * factor;
    if factor == 1.0 {
        product
    } else {
        rounded(product)
    }
}

/// Whether this is a unit of any measure.
pub fn is_unit(text: &str) -> bool {
    !text.is_empty() && Unit::parse(text).is_ok()
}

/// The number to 15 digits.
pub fn rounded(number: f64) -> f64 {
    format!("{number:.14e}").parse().unwrap_or(number)
}

/// The number that `text` starts with, and the rest.
pub fn split_number(text: &str) -> Option<(f64, &str)> {
    let text = text.trim();
    let end = text.find(|c: char| !c.is_ascii_digit() && !"+-.eE".contains(c));
    let (number, rest) = text.split_at(end.unwrap_or(text.len()));
    Some((number.parse().ok()?, rest.trim_start()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn converts_to_si() {
        for (text, measure, expected) in [
            ("1e-6 cm2/s", DIFFUSIVITY, 1e-10),
            ("3 m^2 s^-1", DIFFUSIVITY, 3.0),
            ("8.64 m²/d", DIFFUSIVITY, 1e-4),
            ("2 m²·s⁻¹", DIFFUSIVITY, 2.0),
            ("120 um", LENGTH, 1.2e-4),
            ("7µm", LENGTH, 7e-6),
            ("10 ft", LENGTH, 3.048),
            ("5 mL/g", SPECIFIC_VOLUME, 5e-3),
            ("2.65 g/cm3", DENSITY, 2650.0),
            ("4 kg/(m m2)", DENSITY, 4.0),
            ("31557600 1/yr", RATE, 1.0),
            ("7200 /h", RATE, 2.0),
            ("6 L/min", DISCHARGE, 1e-4),
            ("2 Ma", TIME, 6.31152e13),
            ("3 hours", TIME, 10800.0),
            ("35 %", RATIO, 0.35),
            ("-0.25", SPEED, -0.25),
        ] {
            assert_eq!(
                Units::default().quantity(text, measure, 1.0).unwrap(),
                expected,
                "{text}"
            );
        }
    }

    #[test]
    fn converts_to_the_units_of_the_case() {
        let units = Units {
            metres: 0.01,
            seconds: 86400.0,
            kilograms: 1e-3,
        };
        assert_eq!(units.quantity("1e-5 m/s", SPEED, 1.0).unwrap(), 86.4);
        assert_eq!(units.quantity("2.4 h", TIME, 1.0).unwrap(), 0.1);
        assert_eq!(units.quantity("1800 kg/m3", DENSITY, 1.0).unwrap(), 1.8);
    }

    #[test]
    fn refuses_what_is_unclear() {
        let deep = format!("1 {}", "(".repeat(100_000));
        for text in [
            "1 m/s s", "1 m^", "1,5 m", "1 1 m", "1 000 m", "m", "1e999 m", "1 Mm", "nan", &deep,
        ] {
            assert!(
                Units::default().quantity(text, LENGTH, 1.0).is_err(),
                "{text}"
            );
        }
    }
}

//! A scratch folder to run the command in, and readers for what it writes.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value as Json;

/// Darcy flux 0.6 × (7 − 2) / 10 = 0.3 through a width of 4; the head is 7 − x / 2.
pub const COLUMN: &str = r#"version = 1
[mesh]
rectangle = { x = [0, 10], y = [0, 4], cells = [20, 3] }
[rock.domain]
conductivity = 0.6
porosity = 0.25
dispersivity = [0.8, 0.05]
[boundary.left]
head = 7
inflow_concentration = 1.5
[boundary.right]
head = 2
[solute.tracer]
[time]
end = 6
outputs = [1, 6]
step = 0.125
[probe.well]
at = [3.3, 1.1]
[profile.axis]
from = [0, 2]
to = [12, 2]
points = 7
"#;

pub struct Scratch(tempfile::TempDir);

pub struct Outcome {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    #[track_caller]
    pub fn expect(self, status: i32, phrases: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        for phrase in phrases {
            assert!(
                self.stderr.contains(phrase),
                "no {phrase:?} in:\n{}",
                self.stderr
            );
        }
        self
    }
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With this as `case.toml`.
    pub fn with_case(case: &str) -> Self {
        let scratch = Self::new();
        scratch.write("case.toml", case);
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fissura"));
        command.args(arguments).current_dir(self.0.path());
        command
    }

    pub fn fissura(&self, arguments: &[&str]) -> Outcome {
        let output = self.command(arguments).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Outcome {
            status: output.status.code(),
            stdout,
            stderr,
        }
    }

    /// Runs `case.toml` into `case.out`, with these overrides.
    pub fn run(&self, overrides: &[&str]) -> Outcome {
        let sets = overrides.iter().flat_map(|change| ["--set", change]);
        self.fissura(
            &["run", "case.toml"]
                .into_iter()
                .chain(sets)
                .collect::<Vec<_>>(),
        )
    }

    pub fn summary(&self) -> Json {
        serde_json::from_str(&self.read("case.out/summary.json")).unwrap()
    }

    pub fn header(&self, file: &str) -> Vec<String> {
        let mut reader = csv::Reader::from_path(self.path("case.out").join(file)).unwrap();
        reader
            .headers()
            .unwrap()
            .iter()
            .map(str::to_owned)
            .collect()
    }

    /// A column of a CSV file in `case.out`, with NaN for an empty cell.
    #[track_caller]
    pub fn column(&self, file: &str, name: &str) -> Vec<f64> {
        let header = self.header(file);
        let index = header
            .iter()
            .position(|column| column == name)
            .unwrap_or_else(|| panic!("no {name} in {header:?}"));
        let number = |cell: &str| match cell {
            "" => f64::NAN,
            _ => cell
                .parse()
                .ok()
                .filter(|number: &f64| number.is_finite())
                .unwrap(),
        };
        let reader = csv::Reader::from_path(self.path("case.out").join(file)).unwrap();
        reader
            .into_records()
            .map(|record| number(&record.unwrap()[index]))
            .collect()
    }

    #[track_caller]
    pub fn last(&self, file: &str, name: &str) -> f64 {
        *self.column(file, name).last().unwrap()
    }

    /// Every file under a folder, with its content.
    pub fn snapshot(&self, folder: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        fn walk(folder: &Path, files: &mut BTreeMap<PathBuf, Vec<u8>>) {
            for path in fs::read_dir(folder)
                .unwrap()
                .map(|entry| entry.unwrap().path())
            {
                if path.is_dir() {
                    walk(&path, files);
                } else {
                    files.insert(path.clone(), fs::read(path).unwrap());
                }
            }
        }
        let mut files = BTreeMap::new();
        walk(&self.path(folder), &mut files);
        files
    }
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, relative: f64) {
    assert!(
        (found - expected).abs() <= relative * expected.abs(),
        "found {found:e}, expected {expected:e}"
    );
}

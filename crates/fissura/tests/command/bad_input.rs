//! Mistakes get exit 2, with file, line, cause and remedy.

use crate::support::{COLUMN, Scratch};

#[test]
fn all_mistakes_are_reported_in_one_pass() {
    let case = COLUMN
        .replace("conductivity = 0.6", "conductivity = \"1e-12 m²\"")
        .replace("porosity = 0.25", "porosity = 35")
        .replace("dispersivity", "dispersivty")
        .replace("head = 2", "head = true")
        .replace("[3.3, 1.1]", "[12.5, 1.1]");
    let outcome = Scratch::with_case(&case).run(&[]).expect(
        2,
        &[
            "case.toml:5: rock.domain.conductivity",
            "K = k ρ g / μ",
            "case.toml:6: rock.domain.porosity",
            "case.toml:7: rock.domain.dispersivty",
            "did you mean `dispersivity`?",
            "case.toml:12: boundary.right.head",
            "case.toml:19: probe.well.at",
            "distance of 2.5",
        ],
    );
    assert_eq!(
        outcome.stderr.matches("error:").count(),
        5,
        "{}",
        outcome.stderr
    );
    assert_eq!(outcome.stderr.matches("help:").count(), 5);
}

#[test]
fn a_misspelt_key_is_not_also_missing() {
    for (right, wrong) in [
        ("porosity", "porosty"),
        ("end =", "ends ="),
        ("rectangle", "rectangel"),
        ("[mesh]", "[mseh]"),
    ] {
        let outcome = Scratch::with_case(&COLUMN.replace(right, wrong))
            .run(&[])
            .expect(2, &["did you mean"]);
        assert_eq!(
            outcome.stderr.matches("error:").count(),
            1,
            "{}",
            outcome.stderr
        );
    }
}

#[test]
fn json_mistakes_have_lines_too() {
    let scratch = Scratch::new();
    scratch.write(
        "case.json",
        "{\n\"mesh\": {},\n\"time\": {\"end\": 1,\n\"end\": 2},\n\"vresion\": 1}",
    );
    scratch.fissura(&["run", "case.json"]).expect(
        2,
        &[
            "case.json:2: mesh",
            "case.json:4: time.end",
            "case.json:5: vresion",
        ],
    );
    scratch.write("case.json", "{\n\"mesh\": [}");
    scratch
        .fissura(&["check", "case.json"])
        .expect(2, &["case.json:2"]);
}

#[test]
fn each_kind_of_mistake_names_its_cause() {
    let scratch = Scratch::with_case(COLUMN);
    scratch.write("slip.csv", "time,head\n0,7\n1,seven\n");
    scratch.write("sheet.csv", "0,7\n#DIV/0!,6\n2,5\n");
    scratch.write("grouped.csv", "0;7\n1,500;6\n");
    for (change, phrase) in [
        ("version=2", "give `1`"),
        ("units.time=m", "not a unit of time"),
        ("time.end=3 parsecs", "`parsecs` is not a known unit"),
        ("time.end=nan", "undefined"),
        ("mesh.file=none.msh", "no file none.msh"),
        ("mesh.rectangle.cells=[2000000, 2000000]", "cells"),
        ("mesh.rectangle.cells=[2.5, 1]", "whole number"),
        ("rock.domain.group=domian", "domain"),
        ("rock.domain.dispersivity=3", "[longitudinal, transverse]"),
        (
            "rock.domain.porosity={expr='0.1 + t'}",
            "cannot vary in time",
        ),
        ("rock.domain.porosity.x=1", "not a table"),
        (
            "rock.domain.retardation={tracr=2}",
            "did you mean `tracer`?",
        ),
        ("boundary.left.inflow_concentration=3 mg/L", "bare number"),
        (
            "boundary.left.head={step=[[0, 1]]}",
            "did you mean `steps`?",
        ),
        ("boundary.left.head={expr='2 * z'}", "unknown name `z`"),
        ("boundary.left.head={steps='slip.csv'}", "slip.csv:3"),
        (
            "boundary.left.head={steps='grouped.csv'}",
            "decimals or thousands",
        ),
        ("boundary.left.head={steps='sheet.csv'}", "sheet.csv:2"),
        ("numerics.advection=galerkn", "did you mean `galerkin`?"),
        ("solute.water={}", "solute.water"),
        (
            "source.left={at=[1, 1], rate=1}",
            "two things in boundaries.csv",
        ),
        ("probe.other={}", "missing"),
        ("probe.well.at=[5, 4.75]", "distance of 0.75"),
        ("porosity", "KEY=VALUE"),
    ] {
        scratch.run(&[change]).expect(2, &[phrase]);
    }
    assert!(!scratch.path("case.out").exists());
}

#[test]
fn settings_can_be_overridden() {
    let scratch = Scratch::with_case(COLUMN);
    scratch
        .run(&[
            "output.report=false",
            "mesh.geometry=planar",
            "mesh.wall_layers=off",
        ])
        .expect(0, &[]);
}

#[test]
fn files_that_are_no_cases_do_not_panic() {
    let scratch = Scratch::new();
    scratch.run(&[]).expect(2, &["case.toml"]);
    let deep = "[".repeat(100_000);
    let dotted = format!("{}a = 1", "a.".repeat(100_000));
    for content in [
        &b""[..],
        b"\xFF\xFE\x01",
        b"a = '\xB5m'",
        b"rock = 3",
        format!("a = {deep}").as_bytes(),
        format!("{{\"a\": {deep}").as_bytes(),
        dotted.as_bytes(),
    ] {
        scratch.write("case.toml", content);
        scratch.run(&[]).expect(2, &["case.toml:1"]);
    }
}

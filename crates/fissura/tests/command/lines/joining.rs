//! The cell size has no say in which lines are joined, or where.

use super::*;

const CASE: &str = "[mesh]\ntraces = 'traces.csv'\ndomain = [0, 0, 50, 50]\nsize = 20\n\
    [fracture.fractures]\naperture = { field = 'aperture' }\n[boundary.left]\nhead = 1\n[boundary.right]\nhead = 0\n";

fn with_traces(rows: &str) -> Scratch {
    let scratch = Scratch::with_case(CASE);
    scratch.write("traces.csv", format!("x1,y1,x2,y2,aperture\n{rows}"));
    scratch
}

fn water(scratch: &Scratch, overrides: &[&str]) -> f64 {
    scratch.run(overrides).expect(0, &[]);
    scratch.last("boundaries.csv", "left.water")
}

#[test]
fn a_centimetre_of_narrow_fracture_between_two_crossings_still_holds_the_water_back() {
    let scratch = with_traces("0,25,30,25,1e-3\n20,25.011,50,25.011,1e-3\n24,10,24,40,1e-5\n");
    let resistances = [50.0 / 1e-9, 0.011 / 1e-15];
    let wide_open = with_traces("0,25,50,25,1e-3\n");
    let exact = water(&wide_open, &[]) * resistances[0] / (resistances[0] + resistances[1]);
    for size in ["mesh.size=1", "mesh.size=20"] {
        assert_close(water(&scratch, &[size]), exact, 1e-7);
    }
}

#[test]
fn a_gap_is_closed_if_rounding_can_have_opened_it_and_else_is_warned_of() {
    // The slanted trace passes (10, 23.3333…).
    let rounded = with_traces("0,30,10,23.334,1e-4\n5,21.667,50,36.667,1e-4\n");
    assert!(water(&rounded, &[]) > 0.0);
    assert_eq!(
        rounded.summary()["warning_codes"],
        serde_json::json!(["traces-snapped"])
    );

    let apart = with_traces("0,30,10,23.345,1e-4\n5,21.667,50,36.667,1e-4\n");
    assert!(water(&apart, &[]).abs() < 1e-20);
    assert_eq!(apart.summary()["warning_codes"][0], "traces-apart");
    assert!(water(&apart, &["mesh.snap=0.02"]) > 1e-9);
}

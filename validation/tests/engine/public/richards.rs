//! Infiltration fronts of Vanderborght et al. (2005), and two runs of HYDRUS-1D.

use fissura_engine::{Boundary, Value};

use super::{judge, path};
use crate::common::*;
use fissura_validation::support::first_grid;

/// The RMS error in water content: by the file's points, and by depth. Both profiles are aligned
/// where the water content is midway between its initial and surface values.
fn front_errors(name: &str, soil: Soil, end: f64, cells: usize) -> Outcome<[f64; 2]> {
    let file = path(&format!(
        "richards/vanderborght2005/infiltration_{name}_analytical.dat"
    ))?;
    let text = std::fs::read_to_string(file)?;
    let numbers: Vec<f64> = text
        .split_whitespace()
        .map(str::parse)
        .collect::<Result<_, _>>()?;
    let points: Vec<&[f64]> = numbers.chunks(2).collect();

    let model = in_time(column(soil.rock("domain"), 50.0, cells)?, -400.0, end);
    let simulation = finish(&model.boundary(Boundary::new("top").rain(100.0)))?;
    assert_small(water_misclosure(&simulation), 1e-6);
    let middle = depth_of(
        &simulation,
        "water_content",
        0.0,
        (points[0][0] + soil.content(-400.0)) / 2.0,
    )?;
    println!("{name}, {cells} cells: the middle of the front is at {middle:.2} cm");
    let error = |point: &&[f64]| {
        Ok(sample(&simulation, "water_content", [0.0, -middle - point[1]])? - point[0])
    };
    let errors: Vec<f64> = points.iter().map(error).collect::<Outcome<_>>()?;
    let squares = points
        .windows(2)
        .zip(errors.windows(2))
        .map(|(ends, errors)| {
            (ends[1][1] - ends[0][1]) * (errors[0].powi(2) + errors[1].powi(2)) / 2.0
        });
    let by_depth = squares.sum::<f64>() / (points[points.len() - 1][1] - points[0][1]);
    Ok([root_mean_square(errors), by_depth.sqrt()])
}

#[test]
#[ignore = "needs FISSURA_PUBLIC_DATA"]
fn vanderborght_infiltration_fronts() -> Outcome<()> {
    for (name, soil, end, cells) in [
        ("sand", [0.045, 0.43, 0.15, 3.0, 1000.0], 0.1, 800),
        ("loam", [0.08, 0.43, 0.04, 1.6, 50.0], 0.2, 400),
        ("clay", [0.1, 0.4, 0.01, 1.1, 10.0], 0.1, 200),
    ] {
        let [by_points, by_depth] = front_errors(name, Soil::new(soil), end, 100)?;
        println!("{name}, 0.5 cm cells, by points: {by_points:.4}");
        judge(&format!("{name}, 0.5 cm cells, by depth"), by_depth, 0.01);
        let [by_points, by_depth] = front_errors(name, Soil::new(soil), end, cells)?;
        judge(&format!("{name}, {cells} cells, by depth"), by_depth, 0.01);
        judge(
            &format!("{name}, {cells} cells, by points"),
            by_points,
            0.01,
        );
    }
    Ok(())
}

#[test]
#[ignore = "needs FISSURA_PUBLIC_DATA"]
fn hydrus_rain_and_redistribution() -> Outcome<()> {
    for (name, soil, end) in [
        ("sand", [0.053, 0.375, 0.035237, 3.1769, 642.69], 10.0),
        ("loam", [0.061, 0.399, 0.0111732, 1.47231, 12.0504], 50.0),
    ] {
        let text = std::fs::read_to_string(path(&format!(
            "richards/hydrus-hammel/{name}/Nod_inf_processed.csv"
        ))?)?;
        // Time, height, pressure head and water content; lengths are in millimetres.
        let row = |line: &str| {
            let cells: Vec<&str> = line.split(',').collect();
            [16, 2, 3, 4]
                .into_iter()
                .map(|column| Ok(cells[column].parse()?))
                .collect()
        };
        let rows: Vec<Vec<f64>> = text.lines().skip(1).map(row).collect::<Outcome<_>>()?;
        let model = in_time(
            column(Soil::new(soil).rock("domain"), 200.0, 100)?,
            rows[0][2] / 10.0,
            end,
        )
        .boundary(Boundary::new("top").rain(Value::steps([[1.0, 10.0], [2.0, 0.0]])));
        let mut simulation = first_grid(&model)?;
        let (mut profiles, mut all) = (Vec::new(), Vec::new());
        for rows in rows.chunk_by(|a, b| a[0] == b[0]) {
            simulation.advance_to(rows[0][0])?;
            let error = |row: &Vec<f64>| {
                Ok(sample(&simulation, "water_content", [0.0, row[1] / 10.0])? - row[3])
            };
            let errors: Vec<f64> = rows.iter().map(error).collect::<Outcome<_>>()?;
            profiles.push(root_mean_square(errors.clone()));
            all.extend(errors);
        }
        println!(
            "HYDRUS {name}: the largest difference is {:.4}",
            largest(all.clone())
        );
        judge(&format!("HYDRUS {name}, RMS"), root_mean_square(all), 0.01);
        // On cells ten times finer, the sand's worst profile still differs by 0.0102.
        judge(
            &format!("HYDRUS {name}, RMS of the worst profile"),
            largest(profiles),
            0.011,
        );
    }
    Ok(())
}

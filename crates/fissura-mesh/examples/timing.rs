//! Times the reading and indexing of a mesh: `cargo run --release --example timing FILE.msh`.

use std::time::Instant;

use fissura_mesh::{Edges, Locator};

fn timed<T>(name: &str, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    println!("{name:<14}{:.3} s", start.elapsed().as_secs_f64());
    result
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("give a mesh file")?;
    let mesh = timed("read", || fissura_mesh::read(path))?;
    let (points, elements) = (mesh.points(), mesh.elements());
    timed("warnings", || mesh.warnings());
    timed("info", || mesh.info());
    timed("edges", || Edges::new(points.len(), elements));
    let locator = timed("locator", || Locator::new(points, elements));
    let mut probes = points.iter().cycle().step_by(97).take(10_000);
    timed("10,000 points", || {
        probes.try_for_each(|&point| locator.locate(point).map(drop))
    })?;
    Ok(())
}

//! Times the fit of the measured tritium curve.

#[path = "../tests/tritium/mod.rs"]
mod tritium;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let started = std::time::Instant::now();
    let (found, runs) = tritium::fit(&[])?;
    println!("{runs} runs in {:.2?}", started.elapsed());
    for ((name, found), theirs) in ["D", "β", "ω"].into_iter().zip(found).zip(tritium::CXTFIT) {
        println!("{name} = {found:.4}, CXTFIT {theirs}");
    }
    Ok(())
}

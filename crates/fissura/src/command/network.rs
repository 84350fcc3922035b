//! The analysis of the fracture network, in words.

use crate::{Conductivity, Network};

use super::console::{columns, short};

const MOST_CLUSTERS: usize = 10;

pub fn describe(network: &Network) -> String {
    let longest = network.clusters.iter().take(MOST_CLUSTERS).enumerate();
    let rows = longest.map(|(index, cluster)| {
        [
            index.to_string(),
            short(cluster.length),
            short(cluster.backbone_length),
            cluster.joins.join(", "),
        ]
    });
    format!(
        "The fractures are {} long, in {} cluster(s); {}% of that is backbone at time 0. The longest:\n{}",
        short(network.length()),
        network.clusters.len(),
        short(100.0 * network.backbone_share()),
        columns(["cluster", "length", "backbone", "joins"], rows)
    )
}

pub fn describe_conductivity(conductivity: &Conductivity) -> String {
    let ([xx, yy, xy], [greatest, least]) = (conductivity.tensor, conductivity.principal());
    let row = [xx, yy, xy, greatest, least, conductivity.direction()].map(short);
    let header = ["xx", "yy", "xy", "greatest", "least", "degrees from x"];
    format!(
        "The equivalent conductivity, over an area of {}:\n{}",
        short(conductivity.area),
        columns(header, [row].into_iter())
    )
}

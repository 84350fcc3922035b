//! The analysis of the fracture network, as it stands in the summary.

use serde_json::{Value as Json, json};

use crate::network::{Conductivity, Network};

/// An outcrop can have thousands of clusters, most of them single traces.
const MOST_CLUSTERS: usize = 100;

pub(super) fn clusters(network: &Network) -> Json {
    let longest = network.clusters.iter().take(MOST_CLUSTERS).map(|cluster| {
        json!({ "length": cluster.length, "backbone_length": cluster.backbone_length, "joins": cluster.joins })
    });
    json!({
        "length": network.length(),
        "backbone_share": network.backbone_share(),
        "cluster_count": network.clusters.len(),
        "clusters": longest.collect::<Json>(),
    })
}

pub(super) fn conductivity(conductivity: &Conductivity) -> Json {
    let [xx, yy, xy] = conductivity.tensor;
    json!({
        "xx": xx,
        "yy": yy,
        "xy": xy,
        "principal": conductivity.principal(),
        "direction": conductivity.direction(),
        "area": conductivity.area,
    })
}

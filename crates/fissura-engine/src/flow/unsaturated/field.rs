//! What transport and the budget are told of unsaturated flow.

use super::UnsaturatedFlow;
use super::history::Means;
use super::newton::State;
use crate::assembly::Domain;
use crate::budget::Holding;
use crate::flow::{FlowField, Pores};
use crate::grid::Part;

impl UnsaturatedFlow {
    /// The field between two states, which are the same for an instant. `filling` is the rate at
    /// which each node stores water; empty for none.
    pub(super) fn field(
        &self,
        domain: &Domain,
        [start, end]: [&State; 2],
        means: &Means,
        filling: &[f64],
    ) -> FlowField {
        let grid = &domain.grid;
        let flux = self.web.fluxes(&means.flows);
        // Whatever a node sends out beyond its inflow comes from storage, or from a fixed head.
        let mut gain = vec![0.0; grid.size()];
        for (edge, flow) in self.web.edges.iter().zip(&means.flows) {
            gain[edge.nodes[0]] += flow;
            gain[edge.nodes[1]] -= flow;
        }
        domain
            .ports
            .0
            .iter()
            .zip(&means.inflows)
            .for_each(|(port, inflow)| gain[port.node] -= inflow);
        let drawn = self
            .network
            .draw(&mut gain, |node| filling.get(node).copied().unwrap_or(0.0));

        let heads = end
            .pressures
            .iter()
            .zip(&grid.points)
            .zip(&self.network.has_head);
        FlowField {
            head: heads
                .map(|((pressure, [_, y]), has)| if *has { pressure + y } else { f64::NAN })
                .collect(),
            inflow: self.network.inflows(domain, &means.inflows, &drawn, &flux),
            links: means.flows[means.flows.len() - grid.links.len()..].to_vec(),
            runoff: means.runoff.clone(),
            pores: Some(self.pores(domain, [start, end])),
            flux,
            gain,
        }
    }

    fn pores(&self, domain: &Domain, states: [&State; 2]) -> Pores {
        let (grid, sites) = (&domain.grid, &self.web.sites);
        let contents: Vec<[f64; 2]> = (0..sites.len())
            .map(|site| states.map(|state| sites[site].content(&state.wetness[site])))
            .collect();
        let mut water: Vec<(Part, Vec<f64>)> = grid
            .parts()
            .map(|part| (part, vec![0.0; grid.size()]))
            .collect();
        let mut gained = vec![0.0; grid.size()];
        for (site, [before, after]) in sites.iter().zip(&contents) {
            for (_, water) in water.iter_mut().filter(|(part, _)| *part == site.part) {
                water[site.node] += site.volume * (before + after) / 2.0;
            }
            gained[site.node] += site.volume * (after - before);
        }
        let of_element = |(element, corners): (&fissura_mesh::Element, &[usize; 4])| {
            let own = corners[..element.nodes().len()]
                .iter()
                .flat_map(|&site| contents[site]);
            [
                own.clone().sum::<f64>() / own.clone().count() as f64,
                own.fold(f64::INFINITY, f64::min),
            ]
        };
        Pores {
            contents: grid
                .elements
                .iter()
                .zip(&self.web.corners)
                .map(of_element)
                .collect(),
            water,
            gained,
        }
    }

    /// The water in each part of the model.
    pub fn holdings(&self, domain: &Domain) -> Vec<Holding> {
        let mut holdings: Vec<Holding> = domain
            .grid
            .parts()
            .map(|part| Holding {
                name: part.label(),
                initial: 0.0,
                amount: 0.0,
                growth: 0.0,
            })
            .collect();
        for (index, site) in self.web.sites.iter().enumerate() {
            let water =
                |state: &State| site.water(state.pressures[site.node], &state.wetness[index]);
            let ([now, slope], bound) = (
                water(&self.state),
                site.volume * (site.porosity - site.drainable()),
            );
            let share = if slope > 0.0 {
                slope / self.state.capacity[site.node]
            } else {
                0.0
            };
            for holding in holdings
                .iter_mut()
                .filter(|holding| holding.name == site.part.label())
            {
                holding.initial += bound + water(&self.initial)[0];
                holding.amount += bound + now;
                holding.growth += self
                    .history
                    .first()
                    .map_or(0.0, |last| share * last.filling[site.node]);
            }
        }
        holdings
    }
}

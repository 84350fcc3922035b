//! Steady saturated flow: ∇·(K∇h) + sources = 0, in rock and fractures together.

use super::head::Heads;
use super::network::{Network, SINGULAR, shortfalls};
use super::{Drive, FlowField};
use crate::assembly::Domain;
use crate::balance::{Balance, Effort};
use crate::error::Error;
use crate::warning::Warning;

const MOST_CORRECTIONS: usize = 30;

pub(super) struct SteadyFlow {
    pub network: Network,
    /// Made when it is first needed.
    balance: Option<Balance>,
}

impl SteadyFlow {
    pub fn new(domain: &Domain, warnings: &mut Vec<Warning>) -> Result<Self, Error> {
        Ok(Self {
            network: Network::new(domain, &[], warnings)?,
            balance: None,
        })
    }

    /// Follows a change of the conditions. True if other ports now hold the head.
    pub fn reconnect(&mut self, domain: &Domain) -> Result<bool, Error> {
        let old = std::mem::replace(
            &mut self.network,
            Network::new(domain, &[], &mut Vec::new())?,
        );
        let is_changed = !old.is_like(&self.network);
        if is_changed {
            self.release();
        }
        Ok(is_changed)
    }

    pub fn release(&mut self) {
        self.balance = None;
    }

    pub fn solve(
        &mut self,
        domain: &Domain,
        drive: &Drive,
        time: f64,
        effort: &mut Effort,
    ) -> Result<FlowField, Error> {
        let network = &self.network;
        let balance = self
            .balance
            .get_or_insert_with(|| network.balance(domain, None));
        // Each cluster starts level, so one that nothing drives has no flow at all.
        let mut start: Vec<f64> = network
            .anchors
            .iter()
            .map(|hold| hold.map_or(0.0, |h| drive.heads[h]))
            .collect();
        for (hold, head) in network.holds.iter().zip(&drive.heads) {
            start[hold.node] = *head;
        }
        let mut heads = Heads::new(start);

        let mut last_error = f64::INFINITY;
        let mut corrections = Effort::default();
        let shortfall = loop {
            let shortfall = shortfalls(domain, &heads, &balance.stiffness, &drive.supplies);
            let mut residual: Vec<f64> = shortfall.iter().map(|short| -short).collect();
            for &node in &balance.held {
                residual[node] = 0.0;
            }
            let error: f64 = residual.iter().map(|value| value.abs()).sum();
            if error == 0.0 || error > last_error / 2.0 || corrections.solves == MOST_CORRECTIONS {
                break shortfall;
            }
            last_error = if corrections.solves == 0 {
                f64::INFINITY
            } else {
                error
            };

            balance
                .solve(
                    domain,
                    &[],
                    [f64::INFINITY, 0.0],
                    &mut [&mut residual],
                    &mut corrections,
                )
                .map_err(|singular| domain.failure(time, singular.row, SINGULAR))?;
            heads.correct(&residual);
        };
        if let Some(node) = shortfall.iter().position(|value| !value.is_finite()) {
            return Err(domain.failure(
                time,
                node,
                "the heads overflow. Check the conductivities and rates.",
            ));
        }
        effort.factorizations += corrections.factorizations;
        effort.solves += corrections.solves.min(1);

        let flux = heads.fluxes(
            domain,
            1e-26 * heads.rounded().map(f64::abs).fold(0.0, f64::max),
        );
        Ok(FlowField {
            head: heads.shown(0.0, &network.has_head),
            links: heads.link_flows(domain),
            inflow: network.inflows(domain, &drive.supplies, &shortfall, &flux),
            flux,
            ..FlowField::default()
        })
    }
}

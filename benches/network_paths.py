"""Transport with no dispersion, as a sum over every path through the network.

Along one path, a step arrives after the sum of the edges' delays. With unlimited walls it then
rises as erfc(W / 2 sqrt(t - delay)), where W sums 2 n sqrt(D R') L / q over the edges (Neretnieks
1980; with decay, Tang et al. 1981). With no walls it is a true jump. Nothing is inverted, so a
front can be as sharp as it likes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter

import numpy as np
from scipy.special import erfc, erfcx

from network_exact import Flow, Reals, Solute

# At a node, only so many of the largest paths are kept. Jumps are far cheaper to sum.
MOST_PATHS, MOST_JUMPS = 30_000, 1_000_000


@dataclass(frozen=True)
class Paths:
    """For the outlet and then each node, rows of a path's share, delay and W."""

    curves: list[Reals]
    decay: float
    lost: Reals  # For each curve, the share of the paths that were not kept.

    @staticmethod
    def of(flow: Flow, solute: Solute, nodes: Sequence[int], end: float) -> "Paths | None":
        """Those that arrive before the end. None with dispersion or finite walls."""
        if (
            solute.dispersivity
            or solute.diffusion
            or (solute.porosity and np.isfinite(solute.depth))
        ):
            return None
        network, live = flow.network, np.flatnonzero(flow.discharge).tolist()
        uptake = 2 * solute.porosity * np.sqrt(solute.pore_diffusion * solute.wall_retardation)
        feeds: dict[int, list[int]] = {node: [] for node in range(len(flow.inflow))}
        for edge in live:
            feeds[flow.edges[edge, 1]].append(edge)
        upstream = {node: flow.edges[edges, 0].tolist() for node, edges in feeds.items()}
        paths: dict[int, Reals] = {}
        lost, most = np.zeros(len(feeds)), MOST_PATHS if uptake else MOST_JUMPS
        for node in TopologicalSorter(upstream).static_order():
            entering = max(flow.inflow[node], 0.0)
            water = max(entering + flow.discharge[feeds[node]].sum(), 1e-300)
            found = [np.array([[entering / water, 0.0, 0.0]])]
            for edge in feeds[node]:
                slowness = network.lengths[edge] / flow.discharge[edge]
                gains = slowness * np.array(
                    [0, solute.retardation * network.apertures[edge], uptake]
                )
                share = flow.discharge[edge] / water
                found.append(paths[flow.edges[edge, 0]] * [share, 1, 1] + gains)
                lost[node] += share * lost[flow.edges[edge, 0]]
            joined = np.vstack(found)
            joined = joined[(joined[:, 0] > 0) & (joined[:, 1] < end)]
            joined = joined[np.argsort(-joined[:, 0])]
            paths[node] = joined[:most]
            lost[node] += joined[most:, 0].sum()
        outflow = np.maximum(-flow.inflow, 0)
        outlets = [paths[int(i)] * [outflow[i] / outflow.sum(), 1, 1] for i in outflow.nonzero()[0]]
        curves = [np.vstack(outlets), *(paths[node] for node in nodes)]
        return Paths(curves, solute.decay, np.r_[lost @ outflow / outflow.sum(), lost[list(nodes)]])

    def at(self, times: Reals, inlet: Sequence[tuple[float, float]]) -> tuple[Reals, Reals]:
        """Values and errors, as `network_exact.Response.at` gives them."""
        values = np.zeros((len(times), len(self.curves)))
        for (start, _), jump in zip(inlet, np.diff([0.0] + [c for _, c in inlet]), strict=True):
            for column, curve in enumerate(self.curves):
                values[:, column] += jump * _step(curve, times - start, self.decay)
        return values, np.zeros_like(values) + self.lost + 1e-12


def _step(paths: Reals, ages: Reals, decay: float) -> Reals:
    shares, delays, walls = paths[np.argsort(paths[:, 1])].T
    shares = shares * np.exp(-decay * delays)
    if not walls.any():
        arrived: Reals = np.r_[0.0, shares.cumsum()][np.searchsorted(delays, ages)]
        return arrived
    values = np.zeros(len(ages))
    for first in range(0, len(shares), 500):
        own = slice(first, first + 500)
        since = ages[:, None] - delays[own]
        root = np.sqrt(since.clip(1e-100))
        depth, loss = walls[own] / (2 * root), np.sqrt(decay) * root
        rise = np.exp(-2 * depth * loss) * erfc(depth - loss) + np.exp(
            -(depth**2) - loss**2
        ) * erfcx(depth + loss)
        values += (rise / 2 * (since > 0)) @ shares[own]
    return values

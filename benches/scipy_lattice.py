"""The lattice's transport in SciPy and SuperLU, as a careful user would script it.

It takes the exact linear head, reads no mesh and writes no files. It prints the mean concentration.
"""

import sys

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

SIDE, SPACING, APERTURE = 100.0, 10, 1e-4
ROCK_FLUX, FRACTURE_FLUX, STEP, STEPS = 1e-10, 1e-4, 3e7, 100


def main(cells: int) -> None:
    """Galerkin quads and lines as Kronecker products of one-dimensional matrices."""

    def band(below: float, middle: float, above: float, ends: list[float]) -> sparse.csr_matrix:
        diagonal = np.full(cells + 1, middle)
        diagonal[[0, -1]] = ends
        bands = [np.full(cells, below), diagonal, np.full(cells, above)]
        return sparse.diags(bands, [-1, 0, 1], format="csr")

    def along(y: sparse.csr_matrix, x: sparse.csr_matrix) -> sparse.csr_matrix:
        return sparse.kron(y, x, format="csr")

    size = SIDE / cells
    mass = band(1.0, 4.0, 1.0, [2, 2]) * size / 6
    spread = band(-1.0, 2.0, -1.0, [1, 1]) / size
    carry = band(-1.0, 0.0, 1.0, [-1, 1]) / 2
    apertures = np.zeros(cells + 1)
    apertures[cells // SPACING : cells : cells // SPACING] = APERTURE
    lines = sparse.diags(apertures)

    storage = (0.1 * along(mass, mass) + along(lines, mass) + along(mass, lines)) / STEP
    rock = along(mass, ROCK_FLUX * carry + (1e-10 + ROCK_FLUX) * spread)
    rock += (1e-10 + 0.1 * ROCK_FLUX) * along(spread, mass)
    fractures = along(lines, FRACTURE_FLUX * carry + (1e-9 + FRACTURE_FLUX) * spread)
    fractures += 1e-9 * along(spread, lines)

    held = np.arange((cells + 1) ** 2) % (cells + 1) == 0
    matrix = (storage + rock + fractures).tocsr()[~held]
    inlet, storage = matrix[:, held] @ np.ones(cells + 1), storage.tocsr()[~held]
    factors = splu(
        matrix[:, ~held].tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0.01,
        options={"SymmetricMode": True},
    )
    concentration = np.zeros(held.size)
    for _ in range(STEPS):
        concentration[~held] = factors.solve(storage @ concentration - inlet)
        concentration[held] = 1
    print(concentration.mean())


if __name__ == "__main__":
    main(int(sys.argv[1]))

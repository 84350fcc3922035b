"""Time the LU beside faer's and MKL PARDISO on one matrix of a million rows."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pypardiso
from scipy import sparse

from problem import ROOT


def main(side: str) -> None:
    """The Rust benchmark prints its own figures, and leaves its matrix for PARDISO."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "matrix.bin"
        command = ["cargo", "bench", "--quiet", "--bench", "against_faer", "--", side]
        subprocess.run([*command, f"--write={file}"], cwd=ROOT, check=True)
        rows, columns, values = np.fromfile(file).reshape(-1, 3).T
    matrix = sparse.csr_matrix((values, (rows.astype(np.int32), columns.astype(np.int32))))
    solver = pypardiso.PyPardisoSolver()
    start = time.perf_counter()
    solver.factorize(matrix)
    print(f"  PARDISO: analyse and factor {1e3 * (time.perf_counter() - start):.0f} ms")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "1001")

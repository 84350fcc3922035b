"""Draws the table of `rock_sweep.py`: each curve's true error against its stated one."""

import argparse
import csv
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from rock_sweep import SLACK

LEAST = 1e-6


def main() -> None:
    """Smaller errors are drawn on the axes."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    parser.add_argument("image", type=Path)
    options = parser.parse_args()
    rows = list(csv.reader(options.table.read_text().splitlines()))
    figure, axes = plt.subplots(figsize=(5, 4.5), layout="constrained")
    for sweep in dict.fromkeys(row[0] for row in rows):
        errors = np.array([row[2:] for row in rows if row[0] == sweep], float).clip(LEAST)
        axes.loglog(errors[:, 1], errors[:, 0], "o", markersize=4, label=f"{sweep} rock")
    stated = np.geomspace(LEAST, 0.1)
    axes.plot(stated, stated, "k-", linewidth=0.6, label="equal")
    axes.plot(stated, 2 * stated + SLACK, "k--", linewidth=0.6, label=f"twice, plus {SLACK}")
    axes.set(xlabel="stated error, of the peak", ylabel="true error, of the peak")
    axes.legend(loc="lower right")
    figure.savefig(options.image, dpi=110)


if __name__ == "__main__":
    main()

"""Checks a new installation: `python installed.py COMMAND`, with the command that cargo built."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import fissura

assert Path(fissura.__file__).is_relative_to(sys.prefix), fissura.__file__
with tempfile.TemporaryDirectory() as folder:
    case = Path(folder, "case.toml")
    own_command = Path(sys.executable).with_name("fissura")
    subprocess.run([own_command, "example", "tang", "--out", folder], check=True)
    subprocess.run([sys.argv[1], "run", case], check=True)
    expected = np.genfromtxt(Path(folder, "case.out/probes.csv"), delimiter=",", skip_header=1)
    found = np.transpose(list(fissura.run(case).probes.values()))
np.testing.assert_allclose(found, expected, rtol=0, atol=1e-10, equal_nan=False)
print(f"Tang's case differs from the command's by {np.abs(found - expected).max():g}")

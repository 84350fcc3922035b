"""Each tutorial runs and checks its own answer, and the manual's examples run."""

import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import pytest

TUTORIALS = sorted(Path(__file__).parent.with_name("tutorials").glob("*.py"))


@pytest.mark.parametrize("script", TUTORIALS, ids=lambda script: script.stem)
def test_tutorial(script: Path) -> None:
    subprocess.run([sys.executable, script], check=True)
    assert Path(script.stem).with_suffix(".png").is_file()


def test_the_examples_in_the_manual(command: Callable) -> None:
    page = (Path(__file__).parents[2] / "docs/python.md").read_text()
    examples = [
        code for code in re.findall(r"```python\n(.*?)```", page, re.S) if "SLURM" not in code
    ]
    assert len(examples) == 3
    command("example", "tang")
    subprocess.run([sys.executable, "-W", "error", "-c", "".join(examples)], check=True)

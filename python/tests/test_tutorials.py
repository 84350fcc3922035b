"""Each tutorial, present or released, checks its own answer, and the manual's examples run."""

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


@pytest.mark.parametrize(
    ("name", "pattern", "answers"),
    [
        ("ensembles", r"years: (\S+) of .* to (\S+)", [0.43, 0.965]),
        ("fitting", r"= (\S+) ± .* = (\S+) ±", [0.2072, 8.879e-6]),
        ("scripting", r"at (\S+) d\s+(\S+) is left", [0.34, 0.009]),
    ],
    ids=["ensembles", "fitting", "scripting"],
)
def test_tutorial_of_release_0_1(name: str, pattern: str, answers: list[float]) -> None:
    script = Path(__file__).with_name("release-0.1") / f"{name}.py"
    words = [sys.executable, "-X", "utf8", script]
    printed = subprocess.check_output(words, encoding="utf-8")
    found = re.search(pattern, printed)
    assert found, printed
    # The answers are those of the release. A better scheme may move them a little.
    assert [float(number) for number in found.groups()] == pytest.approx(answers, rel=0.15)
    assert Path(f"{name}.png").is_file()


def test_the_examples_in_the_manual(command: Callable) -> None:
    page = (Path(__file__).parents[2] / "docs/python.md").read_text()
    examples = [
        code for code in re.findall(r"```python\n(.*?)```", page, re.S) if "SLURM" not in code
    ]
    assert len(examples) == 3
    command("example", "tang")
    subprocess.run([sys.executable, "-W", "error", "-c", "".join(examples)], check=True)

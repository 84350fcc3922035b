"""Each tutorial runs, and checks its own answer."""

import subprocess
import sys
from pathlib import Path

import pytest

TUTORIALS = sorted(Path(__file__).parent.with_name("tutorials").glob("*.py"))


@pytest.mark.parametrize("script", TUTORIALS, ids=lambda script: script.stem)
def test_tutorial(script: Path) -> None:
    subprocess.run([sys.executable, script], check=True)
    assert Path(script.stem).with_suffix(".png").is_file()

import runpy
import shutil
from pathlib import Path

import pytest

TESTS = Path(__file__).parents[1]

# The master's own test FMU, which crashes or hangs on request.
part_fmu = runpy.run_path(str(TESTS / "cosim" / "conftest.py"))["part_fmu"]


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes study.toml in a new working folder. It extends a lag's: y = k (1 - exp(-(t - 1)/tau))."""
    monkeypatch.chdir(tmp_path)
    for name in ("Parts.mo", "lag.toml"):
        shutil.copy(TESTS / "study" / name, tmp_path)

    def write(more=""):
        Path("study.toml").write_text(f'extends = "lag.toml"\n{more}', encoding="utf-8")
        return "study.toml"

    return write

"""The notebooks of the manual run, and show what their text says."""

import json
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"
NOTEBOOKS = sorted(DOCS.glob("*.ipynb"))

# By notebook: how many figures it shows, and a further cell that holds its text to its results.
CLAIMS = {
    "governor-design": (
        2,
        """
assert abs(G.zeros()[0] - 1/(0.7*1.4)) < 1e-6 and abs(phase_margin - 55) < 0.01
fall = 50 - result.metrics[["nadir", "linear_nadir"]]
ratio = fall["nadir"]/fall["linear_nadir"]
assert abs(ratio["small"] - 1) < 0.01 and ratio["large"] > 1.03, ratio
assert abs(shedding.signals["relay.load"].iloc[-1] - 0.05) < 1e-12
assert shedding.signals["plant.f"].min() > result.metrics.loc["large", "nadir"] + 0.5
assert ahead[0.0] < ahead[0.05] < ahead[0.1]
""",
    ),
    "participation-factors": (
        4,
        """
assert len(runs) == 176 and (runs["status"] == "ok").all() and 0 < len(allowed) < len(runs)
by_speed = runs.groupby("dvpp.tau_w")[["wind_ramp", "statcom_energy"]].mean()
assert by_speed["wind_ramp"].is_monotonic_decreasing and by_speed["statcom_energy"].is_monotonic_increasing
energy = chosen.metrics["statcom_energy"].item()
assert abs(energy - allowed["statcom_energy"].min()) < 1e-9
assert chosen.passed and energy < published.metrics["statcom_energy"].item()
""",
    ),
}


def test_the_notebooks_are_stored_without_outputs():
    assert [path.stem for path in NOTEBOOKS] == sorted(CLAIMS)
    for path in NOTEBOOKS:
        for cell in json.loads(path.read_bytes())["cells"]:
            assert not cell.get("outputs") and not cell.get("execution_count"), f"{path.name}: {cell['id']}"


@pytest.mark.slow
@pytest.mark.parametrize("name", CLAIMS)
def test_a_notebook_runs_and_bears_out_its_text(name, tmp_path):
    import nbclient
    import nbformat

    figures, claims = CLAIMS[name]
    notebook = nbformat.read(DOCS / f"{name}.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(claims))
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=600)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("application/vnd.plotly.v1+json" in output.get("data", {}) for output in outputs) == figures
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert not any(tmp_path.iterdir())

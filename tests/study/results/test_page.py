import base64
import json
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from lxml import html

import gridloop

STUDY = Path(__file__).parents[1] / "lag.toml"
MARKUP = "</script><img src=x id=injected>"
BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    text = f"""
        extends = '{STUDY}'
        title = "{MARKUP}"
        assumptions = ["{MARKUP}", "`{MARKUP}` is a name"]
        simulation.stop = 3000
        inputs."lag.u" = {{ steps = [[0, 0], [2000.37, 7], [2000.38, 0]], description = "{MARKUP}" }}
        variants = {{ a = {{ description = "{MARKUP}" }}, b = {{ "lag.k" = 1 }} }}
        metrics.final.expect = {{ min = 1 }}
        plots = [{{ signals = ["lag.y", "lag.gap"], desired = ["lag.u"], labels = ["{MARKUP}", "gap"] }}]
    """
    (folder / "study.toml").write_text(text, encoding="utf-8")
    gridloop.Study.load(folder).run(folder / "out")
    return folder


def test_the_report_of_a_stored_result_leads_with_verdicts_and_needs_no_other_file(folder):
    page = html.parse(gridloop.Result.load(folder / "out").report(folder / "again.html"))
    assert page.xpath("//h2/text()")[:4] == ["Verdicts", "Metrics", "Plots", "Wiring"]
    assert page.xpath("//header/span/text()") == ["2 of 2 expectations failed"]
    assert page.xpath("//h1/text()") == page.xpath("//li/code/text()") == [MARKUP]
    assert not page.xpath("//*[@src] | //link | //a[not(starts-with(@href, '#'))]")


def test_a_long_run_is_thinned_but_keeps_a_peak_of_one_sample(folder):
    traces = json.loads(html.parse(folder / "out/report.html").xpath("//figure/script/text()")[0])["data"]
    assert [trace["name"] for trace in traces[:3]] == ["a", "b", "desired"]
    desired = np.frombuffer(base64.b64decode(traces[2]["y"]["bdata"]))
    assert traces[2]["line"]["dash"] != "solid"
    assert len(desired) < 4100 and desired.max() == 7


def test_labels_name_an_arrays_elements_and_many_passes_fold_away_but_no_failure(tmp_path):
    conditions = ", ".join(f'{{ condition = "final > {n / 10}" }}' for n in range(21))
    text = f"""
        extends = '{STUDY}'
        components.many = {{ model = "Parts.Lags", source = '{STUDY.with_name("Parts.mo")}' }}
        expectations = [{conditions}]
        plots = [{{ signals = "many.y", labels = ["north", "south"] }}]
    """
    (tmp_path / "study.toml").write_text(text, encoding="utf-8")
    gridloop.Study.load(tmp_path).run(tmp_path)
    page = html.parse(tmp_path / "report.html")
    traces = json.loads(page.xpath("//figure/script/text()")[0])["data"]
    assert [trace["name"] for trace in traces] == ["north", "south"]
    assert page.xpath("//*[@id='s0']/div//code/text()") == ["final > 2.0"]
    assert len(page.xpath("//*[@id='s0']/details//code")) == 20
    (tmp_path / "study.toml").write_text(text.replace('"south"', '"south", "west"'), encoding="utf-8")
    with pytest.raises(gridloop.InputError, match=r'study\.toml:5: there are 3 labels, but "many\.y" has 2'):
        gridloop.Study.load(tmp_path).run()


def drawn(report, tmp_path):
    """The page once a browser has run its scripts."""
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-sync"
    flags += " disable-component-update virtual-time-budget=30000 dump-dom"
    flags += " no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    command = [BROWSER, *(f"--{flag}" for flag in flags.split()), f"--user-data-dir={tmp_path / 'profile'}"]
    text = subprocess.run([*command, report.as_uri()], capture_output=True, check=True, timeout=300).stdout
    return html.fromstring(text)


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium")
@pytest.mark.parametrize("kind", ["study", "sweep"])
def test_a_browser_draws_every_figure_and_shows_text_as_text(folder, tmp_path, kind):
    if kind == "sweep":
        vary = {"lag.k": "1:2:2", "lag.tau": "1:9:2:log", "lag.limit": [50, 60, 70]}
        gridloop.sweep(STUDY, vary, metrics={"peak": lambda rows: rows["lag.y"].max()}, out=tmp_path, jobs=1)
    page = drawn((tmp_path if kind == "sweep" else folder / "out") / "report.html", tmp_path)
    if kind == "sweep":
        assert len(page.xpath("//*[@class='heatmaplayer mlayer']//image")) == 2 * 3
    else:
        assert len(page.xpath("//*[@class='scatterlayer mlayer']//path[@class='js-line']")) == 6
        assert MARKUP in [text.text_content() for text in page.find_class("annotation-text")]
        assert not page.xpath("//*[@id='injected']")


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium")
def test_a_click_on_a_sweeps_point_shows_the_command_that_repeats_it(tmp_path):
    gridloop.sweep(STUDY, {"lag.k": [1, 7]}, out=tmp_path, jobs=1)
    click = 'document.querySelector(".plot").emit("plotly_click", { points: [{ customdata: 1 }] })'
    with (tmp_path / "report.html").open("a", encoding="utf-8") as report:
        report.write(f"<script>setTimeout(() => {click}, 10000)</script>")
    (command,) = drawn(tmp_path / "report.html", tmp_path).xpath("//figure/pre/text()")
    assert command.startswith("gridloop run") and "lag.k=7" in command


def test_a_very_large_array_is_drawn_as_a_sample_within_the_extremes_of_all(tmp_path):
    (tmp_path / "Row.mo").write_text(
        "model Row output Real y[500] = {(if i == 3 then -7 elseif i == 5 then 9 else 1)*time"
        " for i in 1:500}; end Row;"
    )
    (tmp_path / "study.toml").write_text(
        'simulation = { stop = 1, step = 0.5 }\ncomponents.row = { model = "Row", source = "Row.mo" }'
    )
    page = html.parse(gridloop.Study.load(tmp_path).run(tmp_path / "out").folder / "report.html")
    traces = json.loads(page.xpath("//figure/script/text()")[0])["data"]
    ends = {trace["name"]: np.frombuffer(base64.b64decode(trace["y"]["bdata"]))[-1] for trace in traces}
    assert (ends.pop("row.y, lowest"), ends.pop("row.y, highest")) == (-7, 9)
    assert list(ends.values()) == [1] * 50
    assert "Of the 500 elements of row.y, 50 are drawn" in page.xpath("//figure")[0].text_content()

"""Figures on paper, judged by their files."""

import copy
import io
import re
from xml.etree import ElementTree

import numpy as np
import plotly.graph_objects as go
import pytest
from PIL import Image

from gridloop import InputError
from gridloop.pages.chart import Chart
from gridloop.pages.figures import Curve, Panel, time_figure
from gridloop.pages.paper.sheet import drawn
from gridloop.pages.plotly_figure import Figure
from gridloop.pages.stacking import stacked

NAME = "_a$b$ <i>&amp;"
TIME = np.linspace(0, 2, 50)


@pytest.fixture
def figure():
    return time_figure([Panel([Curve(NAME, TIME, TIME**2)], "Hz", quantity="f")]).plot()


def texts(svg):
    return {"".join(text.itertext()).strip() for text in ElementTree.fromstring(svg).findall(".//{*}text")}


def panels(figure):
    sheet = drawn([trace.to_plotly_json() for trace in figure.data], figure.layout.to_plotly_json())
    return [axes for axes in sheet.axes if axes.axison]


def test_an_svg_holds_as_text_what_the_user_added_and_names_as_they_are(figure, tmp_path):
    figure.update_layout(title="Load step", xaxis_title="Since the trip").add_scatter(y=[1, 2], name="mine")
    figure.add_hline(y=3, annotation_text="limit")
    found = texts(copy.deepcopy(figure).save(tmp_path / "a.svg").read_bytes())
    assert {"Load step", "Since the trip", "f (Hz)", "mine", "limit", NAME} <= found


def test_files_have_the_size_asked_for_and_a_pdf_embeds_truetype(figure, tmp_path):
    pdf = figure.save(tmp_path / "a.pdf", width="page", height=60).read_bytes()
    box = re.search(rb"/MediaBox \[ 0 0 ([\d.]+) ([\d.]+)", pdf)
    assert [float(points) * 25.4 / 72 for points in box.groups()] == pytest.approx([181, 60])
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf and b"/Subtype /Image" not in pdf
    assert Image.open(figure.save(tmp_path / "a.png")).width == int(88 / 25.4 * 300)
    figure.write_image(file := io.BytesIO(), width=400, height=300, scale=2)
    assert Image.open(file).size == (800, 600)


def test_a_heat_map_s_first_row_is_at_the_bottom_and_a_band_is_filled():
    scale = [[0, "#ff0000"], [1, "#0000ff"]]
    cells = Figure(go.Heatmap(z=[[0, 0], [0, 1]], colorscale=scale, showscale=False))
    picture = Image.open(io.BytesIO(cells.to_image(width=200, height=200))).convert("RGB")
    red, blue = (255, 0, 0), (0, 0, 255)
    assert [picture.getpixel(at) for at in ((70, 40), (170, 40), (70, 150), (170, 150))] == [
        red,
        blue,
        red,
        red,
    ]
    band = time_figure([Panel([Curve("tube", TIME, TIME + 1, lower=TIME)])]).plot()
    outline = panels(band)[0].patches[0].get_path()
    assert list(outline.contains_points([(1, 1.5), (1, 0.5), (1, 2.5)])) == [True, False, False]


def test_bars_stack_a_log_range_is_in_decades_and_contours_lie_on_their_levels():
    bars = Figure([go.Bar(x=["a", "b"], y=[1, 2]), go.Bar(x=["b"], y=[5])], {"barmode": "stack"})
    (axes,) = panels(bars.update_yaxes(type="log", range=[-1, 1]))
    assert [(bar.get_center()[0], bar.get_y(), bar.get_height()) for bar in axes.patches][-1] == (1, 2, 5)
    assert axes.get_ylim() == (0.1, 10)
    x, levels = np.linspace(-2, 2, 81), {"start": 1, "end": 1, "coloring": "none"}
    (axes,) = panels(Figure(go.Contour(x=x, y=x, z=np.hypot(*np.meshgrid(x, x)), contours=levels)))
    assert np.hypot(*axes.collections[0].get_paths()[0].vertices.T) == pytest.approx(1, abs=1e-3)


def test_stacked_charts_keep_their_own_axes_limits_and_titles():
    first = time_figure(
        [Panel([Curve("p", TIME, TIME)], "W"), Panel([Curve("q", TIME, -TIME)], "var")], "One"
    )
    second = time_figure([Panel([Curve("u", 10 * TIME, TIME)], "V", limits=[7])], "Two")
    side_by_side = Chart(
        [{"y": [1, 2]}, {"y": [3, 4], "xaxis": "x2", "yaxis": "y2"}],
        {"grid": {"rows": 1, "columns": 2, "pattern": "independent"}},
    )
    whole = stacked([first, second, side_by_side]).plot()
    found = panels(whole)
    assert [axes.get_ylabel() for axes in found] == ["W", "var", "V", "", ""]
    assert [axes.get_xlim()[1] for axes in found[:3]] == [2, 2, 20]
    assert [axes.get_ylim()[1] > 7 for axes in found] == [False, False, True, False, False]
    assert {"One", "Two", "p", "q", "u"} <= texts(whole.to_image("svg"))


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda figure: figure.add_pie(values=[1]), '"pie"'),
        (lambda figure: figure.update_traces(stackgroup="a"), '"stackgroup"'),
        (lambda figure: figure.update_traces(line_shape="spline"), "'spline'"),
        (lambda figure: figure.update_xaxes(rangebreaks=[{"bounds": [0, 1]}]), "xaxis.rangebreaks"),
        (lambda figure: figure.add_scatter(x=["2024-03-25"], y=[1]), "date"),
        (lambda figure: figure.add_shape(type="path", path="M0,0L1,1"), "shapes.path"),
    ],
)
def test_what_cannot_be_drawn_is_refused_by_name(figure, tmp_path, change, named):
    with pytest.raises(InputError, match=f"a.png: .*{named}"):
        change(figure).save(tmp_path / "a.png")
    assert not list(tmp_path.iterdir())


def test_bad_sizes_formats_and_a_user_s_file_are_refused(figure, tmp_path):
    for name, options, cause in [
        ("a.jpg", {}, ".png, .svg or .pdf"),
        ("a.png", {"width": "wide"}, '"column", "page"'),
        ("a.png", {"width": 0}, "from 20 to 2400 mm"),
        ("a.png", {"width": 2000, "dpi": 2000}, "million pixels"),
    ]:
        with pytest.raises(InputError, match=cause):
            figure.save(tmp_path / name, **options)
    (tmp_path / "photo.svg").write_text("mine")
    with pytest.raises(InputError, match=r"photo\.svg"):
        figure.save(tmp_path / "photo.svg")
    assert (tmp_path / "photo.svg").read_text() == "mine"


def test_a_signal_that_overflows_is_seen_to_end_early():
    values = np.where(TIME < 1, TIME, np.inf)
    (axes,) = panels(time_figure([Panel([Curve("y", TIME, values)])]).plot())
    assert axes.get_xlim() == (0, 2)

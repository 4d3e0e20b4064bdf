"""`absoluteValue = false`, through each front end into the model description."""

import zipfile

import pytest
from lxml import etree

import gridloop
from gridloop.compiler import openmodelica

SOURCE = """
package Heat
  type Level = Real(unit = "K") annotation(absoluteValue = true);
  type Rise = Real(unit = "K") annotation(absoluteValue = false);
  type SmallRise = Rise(max = 50);
  connector RiseInput = input SmallRise;
  model Sink
    replaceable type Kind = Level;
    Kind swapped = time;
    Rise own = time;
  end Sink;
  model Base
    parameter Rise limit = 5;
  end Base;
  model Cooler
    extends Base;
    RiseInput given(start = 0);
    output Level marked = given annotation(absoluteValue = false);
    output Rise unmarked = 300 annotation(absoluteValue = true);
    output Level level = 300 + limit;
    output Rise pair[2] = {given, 2*given};
    Sink plain[2];
    Sink changed(redeclare type Kind = Rise);
  end Cooler;
end Heat;
"""
OMC = [pytest.mark.slow, pytest.mark.skipif(not openmodelica.find_omc(), reason="needs OpenModelica")]


@pytest.mark.parametrize(("front_end", "fmi"), [("rumoca", 2), pytest.param("openmodelica", 3, marks=OMC)])
def test_a_difference_is_exported_as_a_relative_quantity(tmp_path, front_end, fmi):
    source, fmu = tmp_path / "Heat.mo", tmp_path / "cooler.fmu"
    source.write_text(SOURCE, encoding="utf-8")
    gridloop.export("Heat.Cooler", output=fmu, source=source, front_end=front_end, fmi=fmi)
    with zipfile.ZipFile(fmu) as files:
        root = etree.fromstring(files.read("modelDescription.xml"))
    assert set(root.xpath("//*[@relativeQuantity='true']/ancestor-or-self::*/@name")) == {
        *("limit", "given", "marked", "pair[1]", "pair[2]"),
        *("plain[1].own", "plain[2].own", "changed.own", "changed.swapped"),
    }

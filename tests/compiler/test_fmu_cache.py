"""What besides the Modelica text makes a cached FMU stale, and what a hit still tells."""

import logging
import os
import shutil
import time

import pytest

from gridloop.compiler import Request
from gridloop.compiler.fmu_cache import Used, cached_fmu
from gridloop.compiler.sources import gather


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.setenv("GRIDLOOP_CACHE", str(tmp_path / "cache"))
    (tmp_path / "site").mkdir()
    (tmp_path / "site/M.mo").write_text("model M end M;")
    (tmp_path / "site/table.txt").write_text("1")
    return tmp_path / "site"


def built(folder, builds, table="table.txt", quiet=False, meanwhile=lambda: None):
    """The content of an "FMU" that is a copy of the table."""
    sources = gather(Request("M", folder / "M.mo"))

    def build(output):
        builds.append(shutil.copyfile(folder / table, output))
        meanwhile()
        logging.getLogger("gridloop").warning("%s: 100 %% odd.", sources.model.place)
        return Used({(folder / table).resolve()}, omc=False)

    return cached_fmu(["key"], sources, build, quiet)[0].read_text()


def test_each_content_of_a_file_is_built_once(site):
    builds = []
    for content in "12132":
        (site / "table.txt").write_text(content)
        assert built(site, builds) == content
    assert len(builds) == 3


@pytest.mark.parametrize("table", ["table.txt", "../outside.txt"])
def test_a_copy_is_judged_by_its_own_files(site, tmp_path, table):
    copy = shutil.copytree(site, tmp_path / "other/site")
    (site / table).write_text("old")
    (copy / table).write_text("new")
    assert [built(folder, [], table) for folder in (site, copy)] == ["old", "new"]


def test_a_file_that_is_saved_during_the_build_is_read_again(site):
    def save():
        (site / "table.txt").write_text("2")
        os.utime(site / "table.txt", ns=(now := time.time_ns(), now))

    assert [built(site, [], meanwhile=save), built(site, [])] == ["1", "2"]


def test_a_hit_repeats_the_notices_with_its_own_places(site, tmp_path, caplog):
    builds, copy = [], shutil.copytree(site, tmp_path / "copy")
    built(site, builds, quiet=True)
    built(copy, builds)
    assert len(builds) == 1
    assert caplog.messages == [f"{copy / 'M.mo'}:1: 100 % odd."]

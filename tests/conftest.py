import os

import pytest

from gridloop.cli import main


def pytest_configure(config):
    """The tests build into a cache of their own, and one BLAS thread each suits them running side by side."""
    os.environ.setdefault("GRIDLOOP_CACHE", str(config.rootpath / ".pytest_cache" / "gridloop"))
    # A test that takes a fresh cache is spared the building of zig's libraries.
    os.environ.setdefault("ZIG_GLOBAL_CACHE_DIR", os.environ["GRIDLOOP_CACHE"])
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture
def command(capsys, monkeypatch, tmp_path):
    """Runs the command line in the test's folder, and gives its exit status and all that it printed."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return stop.value.code, "".join(capsys.readouterr())

    return run

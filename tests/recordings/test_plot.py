"""`gridloop inspect --plot`."""

import numpy as np
import pandas as pd

from gridloop.recordings.figure import recording_chart


def test_a_long_recording_keeps_its_peaks_its_gap_and_its_slow_channel():
    time = np.arange(200_000) / 100
    fast, slow = np.zeros(len(time)), np.full(len(time), np.nan)
    fast[[12_345, 150_001]], fast[70_010:70_030], slow[::100] = (9, -7), np.nan, 1
    recording = pd.DataFrame({"time": time, "fast": fast, "slow": slow})
    recording.attrs = {"units": {}, "start": None}
    first, second = recording_chart(recording).traces
    assert len(first["x"]) <= 4000 and (np.nanmax(first["y"]), np.nanmin(first["y"])) == (9, -7)
    (gap,) = np.flatnonzero(np.isnan(first["y"]))
    assert list(first["x"][[gap - 1, gap + 1]]) == [700.09, 700.3]
    assert list(second["y"]) == [1] * 2000


def test_inspect_writes_a_page_or_an_image(command, tmp_path):
    (tmp_path / "log.csv").write_text(
        "t [s],f [Hz],p [kW],state\n0,50,1,idle\n1,49.9,2,idle\n2,49.8,3,busy\n"
    )
    status, printed = command("inspect", "log.csv", "--plot")
    assert status == 0 and "Plot: log-plot.html" in printed
    assert "p (kW)" in (tmp_path / "log-plot.html").read_text(encoding="utf-8")
    assert command("inspect", "log.csv", "--column", "f", "-o", "f.svg")[0] == 0
    image = (tmp_path / "f.svg").read_text(encoding="utf-8")
    assert "f (Hz)" in image and "kW" not in image
    status, printed = command("inspect", "log.csv", "--column", "state")
    assert status == 2 and 'no column of numbers "state"' in printed

import struct
import zipfile

import h5py
import nptdms
import numpy as np
import pandas as pd
import pytest
import scipy.io

from gridloop.errors import InputError
from gridloop.recordings import convert_units, read_recording

TIME, POWER = [0, 0.5, 1], [1.234, -2.5, 3]
EXPECTED = {"time": TIME, "P": POWER}


def write_workbook(path, sheets):
    """A minimal .xlsx. A tuple holds a day number, formatted as a date."""

    def cell(value):
        if isinstance(value, str):
            return f'<c t="inlineStr"><is><t>{value}</t></is></c>'
        return f'<c s="1"><v>{value[0]}</v></c>' if isinstance(value, tuple) else f"<c><v>{value}</v></c>"

    office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    with zipfile.ZipFile(path, "w") as book:
        links = "".join(
            f'<Relationship Id="{n}" Type="{office}/worksheet" Target="worksheets/{n}.xml"/>' for n in sheets
        )
        book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
        root = f'<Relationship Id="w" Type="{office}/officeDocument" Target="xl/workbook.xml"/>'
        book.writestr("_rels/.rels", f"<Relationships>{root}</Relationships>")
        listed = "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in sheets)
        book.writestr("xl/workbook.xml", f'<workbook xmlns:r="{office}"><sheets>{listed}</sheets></workbook>')
        book.writestr(
            "xl/styles.xml",
            '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
        )
        for name, rows in sheets.items():
            body = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
            book.writestr(
                f"xl/worksheets/{name}.xml", f"<worksheet><sheetData>{body}</sheetData></worksheet>"
            )


def test_excel_with_a_notes_sheet_a_title_and_dates(tmp_path):
    rows = [[(45356 + t / 86400,), p] for t, p in zip(TIME, POWER, strict=True)]
    write_workbook(
        tmp_path / "log.xlsx", {"Notes": [["Rig 3"]], "Data": [["Test"], ["Stamp", "P [kW]"], *rows]}
    )
    recording = read_recording(tmp_path / "log.xlsx")
    assert recording.to_dict("list") == EXPECTED
    assert (recording.attrs["start"], recording.attrs["units"]["P"]) == ("2024-03-05T00:00:00", "kW")


def test_one_of_two_sheets_must_be_chosen(tmp_path):
    write_workbook(
        tmp_path / "log.xlsx", {name: [["t", "y"], [0, y], [1, y]] for name, y in (("A", 1), ("B", 2))}
    )
    with pytest.raises(InputError, match=r'"A", "B".*--table'):
        read_recording(tmp_path / "log.xlsx")
    assert read_recording(tmp_path / "log.xlsx", table="b")["y"].tolist() == [2, 2]


@pytest.mark.parametrize("zero", [pd.Timestamp("2024-03-05", tz="Europe/Oslo"), pd.Timedelta(0)])
def test_parquet_with_time_as_its_index(tmp_path, zero):
    pd.DataFrame({"P": POWER}, index=zero + pd.to_timedelta(TIME, "s")).to_parquet(tmp_path / "log.parquet")
    assert read_recording(tmp_path / "log.parquet").to_dict("list") == EXPECTED


@pytest.mark.parametrize("layout", ["binTrans", "binNormal"])
def test_a_simulation_result_with_an_alias_and_a_parameter(tmp_path, layout):
    def text(*rows):
        return np.array([list(row.ljust(20)) for row in rows])

    matrices = {
        "name": text("time", "P", "minus_P", "k"),
        "description": text("Time [s]", "Power [W]", "", "Gain"),
        "dataInfo": np.array([[0, 1, 0, -1], [2, 2, 0, -1], [2, -2, 0, -1], [1, 2, 0, 0]], np.int32),
        "data_1": np.array([[0.0, 7], [1, 7]]),
        "data_2": np.column_stack([TIME, POWER]),
    }
    if layout == "binTrans":
        matrices = {name: matrix.T.copy() for name, matrix in matrices.items()}
    scipy.io.savemat(
        tmp_path / "res.mat", {"Aclass": text("Atrajectory", "1.1", "", layout), **matrices}, format="4"
    )
    recording = read_recording(tmp_path / "res.mat")
    assert recording.to_dict("list") == {**EXPECTED, "minus_P": [-p for p in POWER], "k": [7, 7, 7]}
    assert recording.attrs["units"]["P"] == "W"


@pytest.mark.parametrize(
    "variables",
    [
        {"P": POWER, "t": TIME, "gain": 3.0, "note": "text"},
        {"log": {"time": TIME, "P": POWER}},
        {"scope": {"time": TIME, "signals": {"values": POWER, "label": "P", "dimensions": 1}}},
    ],
)
def test_a_matlab_workspace(tmp_path, variables):
    scipy.io.savemat(tmp_path / "log.mat", variables, do_compression=True)
    assert read_recording(tmp_path / "log.mat").to_dict("list") == EXPECTED


def test_a_version_7_3_workspace_is_stored_transposed(tmp_path):
    with h5py.File(tmp_path / "log.mat", "w", userblock_size=512) as file:
        file["time"], file["y"] = [TIME], [POWER, TIME]
    with (tmp_path / "log.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")
    assert read_recording(tmp_path / "log.mat").to_dict("list") == {"time": TIME, "y_1": POWER, "y_2": TIME}


def test_modelica_table_text(read):
    text = "#1\ndouble P(3,2) # power\n0 1.234\n0.5, -2.5\n1\t3\nfloat other(1,3)\n0 1 2\n"
    assert read(text, "tables.txt", table="P").to_dict("list") == EXPECTED
    with pytest.raises(InputError, match=r"tables.txt:2: .*declared as 4 by 2 but holds 6"):
        read(text.replace("(3,", "(4,"), "tables.txt", table="P")


@pytest.mark.parametrize("kind", ["ASCII", "BINARY"])
@pytest.mark.parametrize("announced", [3, 5])
def test_comtrade_is_scaled_and_a_short_file_is_not_padded(read, tmp_path, kind, announced):
    samples = [(1, 0, 10, 0), (2, 1000, 20, 1), (3, 2000, -30, 1)]
    text = "".join(",".join(map(str, sample)) + "\n" for sample in samples).encode()
    packed = b"".join(struct.pack("<IIhH", *sample) for sample in samples)
    (tmp_path / "fault.DAT").write_bytes(text if kind == "ASCII" else packed)
    configuration = (
        "Süd,1,1999\n2,1A,1D\n1,IA  ,A,,kA,0.5,1,0,-32767,32767,1,1,P\n1,Trip,,,0\n50\n1\n"
        f"1000,{announced}\n17/02/2021,22:27:49.000000\n17/02/2021,22:27:49.000000\n{kind}\n1\n"
    )
    recording = read(configuration.encode("cp1252"), "fault.cfg")
    assert recording.to_dict("list") == {"time": [0, 0.001, 0.002], "IA": [6, 11, -14], "Trip": [0, 1, 1]}
    assert recording.attrs["units"]["IA"] == "kA"
    assert any("holds only 3" in notice for notice in recording.attrs["notices"]) == (announced == 5)


def test_comtrade_with_two_rates_takes_each_period_from_where_the_last_ended(read, tmp_path):
    (tmp_path / "fault.dat").write_text("".join(f"{n},0,{n}\n" for n in range(1, 6)))
    configuration = (
        "Bay,1,1999\n1,1A,0D\n1,U,A,,V,1,0,0,-32767,32767,1,1,P\n50\n2\n500,2\n20,5\n"
        "01/03/2020,08:00:00.000000\n01/03/2020,08:00:00.000000\nASCII\n1\n"
    )
    assert list(read(configuration, "fault.cfg")["time"]) == pytest.approx([0, 0.002, 0.052, 0.102, 0.152])


def test_tdms_waveforms(tmp_path):
    with nptdms.TdmsWriter(tmp_path / "log.tdms") as writer:
        properties = {"wf_increment": 0.5, "unit_string": "kW"}
        writer.write_segment([nptdms.ChannelObject("Rig", "P", np.array(POWER), properties)])
    recording = read_recording(tmp_path / "log.tdms")
    assert (recording.to_dict("list"), recording.attrs["units"]["P"]) == (EXPECTED, "kW")


@pytest.mark.parametrize(
    ("name", "content"),
    [("a.mat", b"MATLAB 5.0 cut"), ("a.parquet", b"PAR1 cut"), ("a.xlsx", b"PK\3\4 cut"), ("a.cfg", b"cut")],
)
def test_a_damaged_file_gets_a_message(read, name, content):
    with pytest.raises(InputError, match=name):
        read(content, name)


@pytest.mark.parametrize(
    ("unit", "wanted", "one"),
    [("kW", "W", 1e3), ("%", "1", 0.01), ("MVAr", "var", 1e6), ("°C", "K", 274.15),
     ("m³/h", "m3/s", 1 / 3600), ("rpm", "Hz", 1 / 60), ("Hz", "rad/s", 2 * np.pi), ("mHz", "Hz", 1e-3)],
)  # fmt: skip
def test_units_convert(unit, wanted, one):
    assert convert_units(np.ones(1), unit, wanted) == pytest.approx([one])


@pytest.mark.parametrize(
    ("unit", "message"), [("Hz", "cannot be converted"), ("9**9**9", "not a known unit")]
)
def test_units_that_do_not_convert(unit, message):
    with pytest.raises(InputError, match=message):
        convert_units(np.ones(1), unit, "W")

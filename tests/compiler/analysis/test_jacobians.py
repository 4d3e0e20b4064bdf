import zipfile

import fmpy
import numpy as np
import pytest
from scipy.linalg import expm

from gridloop.compiler.analysis.jacobians import Pattern

CHAIN = """
    model M "Stiff, so that a wrong Jacobian cannot converge"
      Real x[30](each start = 1, each fixed = true);
      output Real y = x[15];
    equation
      der(x[1]) = -1e9*x[1] + x[2];
      for i in 2:29 loop
        der(x[i]) = (if mod(i, 3) == 1 then 1e9 else 1)*(x[i - 1] - 2*x[i] + x[i + 1]);
      end for;
      der(x[30]) = x[29] - x[30];
    end M;"""


def test_columns_of_one_colour_share_no_row():
    band = Pattern(tuple(0b111 << column >> 1 & 0xFF for column in range(8)))
    assert (list(band.rows(0)), list(band.rows(4)), band.entries) == ([0, 1], [3, 4, 5], 22)
    assert band.colours() == [[0, 3, 6], [1, 4, 7], [2, 5]]


def test_a_stiff_chain_is_solved_with_three_tangents_for_its_jacobian(compiled):
    fmu = compiled(CHAIN, solver="implicit")
    with zipfile.ZipFile(fmu) as archive:
        assert b"state_pattern = {30, 3," in archive.read("sources/model.c")
    matrix = np.eye(30, k=1) - 2 * np.eye(30) + np.eye(30, k=-1)
    matrix[3:29:3] *= 1e9
    matrix[0, 0], matrix[29, 29] = -1e9, -1
    y = fmpy.simulate_fmu(fmu, stop_time=20, output_interval=10)["y"][-1]
    assert y == pytest.approx((expm(20 * matrix) @ np.ones(30))[14], rel=1e-4)

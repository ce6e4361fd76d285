import numpy as np
import pytest

from soilfuncs import drainage


def test_saturated_flow_stops_when_the_column_is_empty():
    assert drainage.saturated_flow([0, 2, 5], 3.75).tolist() == [0, 2, 3.75]


@pytest.mark.parametrize("length", [1.1, 3.75, 2000])
def test_capillary_tube_inverts_eq_60(length):
    outflow = (length - 1) * np.array([0, 0.01, 0.5, 0.999])
    times = outflow - np.log(1 - outflow / (length - 1))
    assert drainage.capillary_tube(times, length) == pytest.approx(outflow, abs=1e-9)


def test_a_tube_within_its_fringe_stays_full():
    assert drainage.capillary_tube([0, 5], 0.8).tolist() == [0, 0]


def test_a_medium_with_pores_of_one_size_ends_where_the_tube_does():
    assert drainage.equilibrium(1e9, 3.75) == pytest.approx(drainage.capillary_tube(1e3, 3.75))

import pytest

import soilfuncs as sf
from soilfuncs.studies import zimmerman

SOIL = sf.BrooksCorey(0.05, 0.45, 20, 2)


def test_the_limit_of_the_claim_parts_good_from_bad():
    n = zimmerman.smallest_n(7)
    assert zimmerman.worst_error(1.01 * n) < 7 < zimmerman.worst_error(0.99 * n)


def test_widths_in_dry_soil():
    row, sorptivity = zimmerman.width_table(2, [0]).iloc[0], 1.509991
    assert row["λ, exact"] == pytest.approx(2 / sorptivity)  # Darcy's law across the full zone
    assert row["λ, exact"] + row["δ, same water"] / 2 == pytest.approx(sorptivity)
    assert row["δ, eq 19"] == pytest.approx(2 / 10**0.5)


def test_a_soil_after_a_quarter_of_a_day():
    sorptivity = 1.509991 * (30 * 20 * 0.4) ** 0.5
    found = zimmerman.soil_table(SOIL, 0.05, k_sat=30, hours=6).loc["Exact"]
    assert list(found) == pytest.approx([sorptivity, sorptivity, sorptivity / 2])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: zimmerman.soil_table(SOIL, 0.45, 30, 6), "theta_initial"),
        (lambda: zimmerman.soil_table(SOIL, 0.01, 30, 6), "theta_initial"),
        (lambda: zimmerman.soil_table(SOIL, 0.2, 30, 0), "hours"),
        (lambda: zimmerman.chosen("n_values", [], 0.1, 10), "n_values"),
        (lambda: zimmerman.chosen("n_values", [20], 0.1, 10), "n_values"),
    ],
)
def test_bad_parameters_are_named(call, cause):
    with pytest.raises(sf.InputError, match=cause):
        call()

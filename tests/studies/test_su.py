import numpy as np
import pandas as pd
import pytest

import soilfuncs as sf
from soilfuncs.studies import su

SETS = su.thesis_data()


def test_water_contents_add_up_to_the_maximum():
    p = su.printed_parameters().dropna(subset="a")
    assert len(p) == 14
    assert (p["S_r"] + p["a"] + p["b"]).to_numpy() == pytest.approx(p["S_m"].to_numpy(), abs=0.0015)


def test_a_parameter_is_printed_or_restored_with_a_reason_but_never_both():
    table = sf.datasets.load("su_1976/fitted_parameters")
    assert not (table["printed"].notna() & table["restored"].notna()).any()
    assert table["restored"].notna().equals(table["restored_by"].notna())


def test_every_corrected_reading_has_a_note():
    table = sf.datasets.load("su_1976/retention")
    assert table["note"][table["saturation"] != table["saturation_printed"]].notna().all()


@pytest.mark.parametrize(("actual", "apparent"), [("3A", "3B"), ("3C", "3D")])
def test_apparent_saturation_is_saturation_over_its_maximum(actual, apparent):
    first, second = SETS[f"{actual} imbibition"], SETS[f"{apparent} imbibition"]
    assert first.water == pytest.approx(second.water * first.maximum, abs=0.0015)


def test_least_squares_is_never_worse_than_the_printed_curve():
    curves = su.least_squares_curves(su.fit_sets(SETS, ["su"]))
    assert curves.keys() == SETS.keys()
    assert all(su.rmse(curves[key], data) <= su.rmse(data.printed, data) for key, data in SETS.items())


def test_any_four_points_of_an_exact_curve_give_it_back():
    curve, h = sf.SuBrooks(0.1, 0.9, 20, 0.3, 1.2), np.geomspace(8, 60, 6)
    errors = su.four_point_choices(su.DataSet("", "", h, curve.theta(h), "", "", maximum=0.9))
    assert len(errors) == 15
    assert (errors < 1e-8).all()


def test_a_file_of_conductivities_alone_is_refused():
    table = pd.DataFrame({"sample": "a", "branch": "drying", "h": [1, 10], "theta": np.nan, "k": [5, 1]})
    with pytest.raises(sf.InputError, match="no reading with both"):
        su.user_data(table)

"""The made-up files in tests/inputs, and real laboratories' files where they are at hand."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import soilfuncs as sf
from soilfuncs.reading import read_table

pytestmark = pytest.mark.filterwarnings("ignore::soilfuncs.checks.InputWarning")

INPUTS = Path(__file__).parents[1] / "inputs"
USERFILES = Path(os.environ.get("SOILFUNCS_DATA", "absent")) / "userfiles"
real = pytest.mark.skipif(not USERFILES.is_dir(), reason="$SOILFUNCS_DATA has no userfiles")

A = sf.VanGenuchten(theta_r=0.06, theta_s=0.43, alpha=0.02, n=1.6)
B = sf.VanGenuchten(theta_r=0.10, theta_s=0.50, alpha=0.008, n=1.35)


def lies_on(table, curve, scale=1.0):
    return len(table) > 0 and np.allclose(table["theta"] * scale, curve.theta(table["h"]), rtol=0, atol=1e-4)


@pytest.mark.parametrize(
    ("name", "points"),
    [
        ("clean.csv", 9),
        ("semicolon_cp1252.csv", 9),
        ("negative_mpa_utf16.tsv", 9),
        ("gravimetric.csv", 9),
        ("sawtooth_and_zeros.csv", 50),
        ("pf_unit_row.csv", 10),
        ("three_points.csv", 3),
    ],
)
def test_curve_a(name, points):
    table = sf.read(INPUTS / name)
    assert list(table) == ["sample", "branch", "h", "theta", "k"]
    assert list(table["sample"]) == [Path(name).stem] * points
    assert lies_on(table, A)
    assert table.attrs["warnings"] == []


@pytest.mark.parametrize(
    ("name", "samples"),
    [
        ("column_per_suction.csv", ["A", "B"]),
        ("column_per_sample.csv", ["A", "B"]),
        ("two_keys_one_dead_sample.csv", ["1 / 0-5", "1 / 5-40", "2 / 0-5"]),
    ],
)
def test_curves_a_and_b(name, samples):
    table = sf.read(INPUTS / name)
    assert list(table["sample"].unique()) == samples
    assert lies_on(table[table["sample"] == samples[0]], A)
    assert lies_on(table[table["sample"] == samples[1]], B)


def test_conversions_and_dropped_rows_are_noted():
    notes = " ".join(sf.read(INPUTS / "pf_unit_row.csv").attrs["notes"])
    assert "from pF to cm" in notes
    assert "divided by 100" in notes
    assert "Dropped line 13: no value" in notes


def test_no_header():
    with pytest.warns(sf.InputWarning, match="taken as cm"):
        assert lies_on(sf.read(INPUTS / "headerless.txt"), A)


def test_saturation_stays_saturation():
    table = sf.read(INPUTS / "saturation.csv")
    assert table.attrs["water"] == "saturation"
    assert lies_on(table, A, scale=0.43)


def test_names_stay_text():
    table = sf.read(INPUTS / "names_stay_text.csv")
    assert list(table["sample"].unique()) == ["=1+1", "<b>x</b>", "../up", "$a_{$", "007", "NA"]


def test_small_values_need_a_unit():
    with pytest.raises(sf.InputError, match="--head-unit"):
        sf.read(INPUTS / "no_unit_small_values.csv")
    assert lies_on(sf.read(INPUTS / "no_unit_small_values.csv", head_unit="pF"), A)


def test_typo():
    with pytest.raises(sf.InputError, match=r"line 6: '0\.2\.79'"):
        sf.read(INPUTS / "typo.csv")


@pytest.mark.parametrize("name", ["saturation.csv", "names_stay_text.csv", "column_per_suction.csv"])
def test_a_table_that_was_read_reads_the_same_again(name):
    table = sf.read(INPUTS / name)
    again = sf.read(table)
    pd.testing.assert_frame_equal(again, table)
    assert again.attrs["water"] == table.attrs["water"]


def test_data_frames():
    frame = pd.read_csv(INPUTS / "column_per_suction.csv", index_col="Sample")
    pd.testing.assert_frame_equal(sf.read(frame), sf.read(INPUTS / "column_per_suction.csv"))
    bare = pd.DataFrame(np.loadtxt(INPUTS / "headerless.txt"))
    assert lies_on(sf.read(bare), A)
    gaps = pd.DataFrame({"kPa": pd.array([1, None, 33], dtype="Int64"), "theta": [0.4, 0.3, np.nan]})
    assert list(sf.read(gaps)["theta"]) == [0.4]


def test_read_table_keeps_the_files_names(tmp_path):
    text = "Run 4\n\nSample;Zeit;Masse;Notiz\n;min;g;\n007;1,5;1.200,5;ok\n007;3;n.d.;\n"
    (path := tmp_path / "run.csv").write_text(text)
    expected = {
        "Sample": ["007"] * 2,
        "Zeit (min)": [1.5, 3],
        "Masse (g)": [1200.5, np.nan],
        "Notiz": ["ok", ""],
    }
    pd.testing.assert_frame_equal(read_table(path), pd.DataFrame(expected))
    with pytest.raises(sf.InputError, match="line 6"):
        read_table(INPUTS / "typo.csv")


def test_read_table_takes_two_plain_names_for_a_header(tmp_path):
    (path := tmp_path / "run.csv").write_text("time,outflow\n0,0\n1,2.5\n")
    assert read_table(path).to_dict("list") == {"time": [0, 1], "outflow": [0, 2.5]}


@real
@pytest.mark.parametrize(
    ("name", "samples", "points", "fit", "rmse"),
    [
        ("hyprop_araya_13B.xlsx", 1, 104, (0.0339, 0.3743, 0.02693, 1.1616), 0.004969),
        ("hyprop_wp4c_patel_sl_drying.xlsx", 1, 97, (0.1201, 0.6201, 0.1076, 1.4467), 0.02159),
        ("unsatfit_gilat_loam.xlsx", 1, 23, (0.0837, 0.4461, 0.01732, 2.393), 0.01726),
        ("swrcfit_web_sample.txt", 9, 8, (0.0664, 0.1695, 0.001968, 1.674), 0.001745),
    ],
)
def test_real_files_match_independent_fits(name, samples, points, fit, rmse):
    table = sf.read(USERFILES / name)
    first = table[table["sample"] == table["sample"][0]].dropna(subset="theta")
    assert (table["sample"].nunique(), len(first)) == (samples, points)
    residuals = first["theta"] - sf.VanGenuchten(*fit).theta(first["h"])
    assert np.sqrt(np.mean(residuals**2)) == pytest.approx(rmse, rel=0.005)


@real
def test_hyprop_conductivities():
    table = sf.read(USERFILES / "hyprop_araya_13B.xlsx")
    assert table.attrs["k_sat"] == {"13B": pytest.approx(10**1.85)}
    assert table["k"].count() == 44
    assert table["k"].max() == pytest.approx(10**-0.46)


@real
def test_conductivity_alone_says_that_water_is_lacking():
    with pytest.raises(sf.InputError, match="no water content was found"):
        sf.read(USERFILES / "chile_kunsat_decimal_comma.csv")

import numpy as np
import pandas as pd
import pytest

import soilfuncs as sf
from soilfuncs.studies import corey_drainage as drained
from soilfuncs.studies import corey_permeability as steady
from soilfuncs.studies.corey_columns import SIMILAR, Outflow, paper_columns
from soilfuncs.studies.corey_input import user_columns

COLUMNS = paper_columns()


def lab_table():
    """One column in which t. is the time in hours and Q. a quarter of the outflow."""
    properties = {"length (cm)": 50, "h_b (cm)": 10, "k_sat (cm/h)": 4, "effective_porosity": 0.4, "eta": 8}
    return pd.DataFrame({"time (h)": [0, 1, 2, 4], "outflow (cm)": [0, 2, 3, 4.0]} | properties)


@pytest.mark.parametrize(
    ("name", "rms"),
    [("Crab Creek sand", 0.11), ("Poudre sand", 0.03), ("Poudre 246-295", 0.26), ("Pullman clay", 0.14)],
)
def test_richards_errors_match_an_independent_calculation(name, rms):
    column = COLUMNS[name]
    assert drained.misfit(column.scaled, drained.theories(column)["Richards"]).rms == pytest.approx(
        rms, abs=0.005
    )


def test_the_collapse_matches_an_independent_calculation():
    found = drained.gap(*(COLUMNS[name].scaled for name in SIMILAR))
    assert (found.rms, found.largest) == pytest.approx((0.08, 0.16), abs=0.01)


def test_scaled_time_follows_the_viscosity():
    assert COLUMNS["Poudre sand"].scaled.t[-1] == pytest.approx(43.835, rel=0.002)  # as printed


def test_a_gap_is_taken_only_where_both_curves_have_readings():
    first = Outflow(np.array([1, 10, 100]), np.array([0, 1, 2]))
    second = Outflow(np.array([10, 1000]), np.array([1, 5]))
    assert drained.gap(first, second) == pytest.approx((0.5**0.5, 1, 20))
    assert np.isnan(drained.gap(first, Outflow(second.t * 100, second.q)).rms)


def test_a_model_with_too_low_an_eta_is_the_worse_one():
    (case,) = drained.mismatches([15], 3.75)
    higher = sf.drainage.scaled_outflow(case.prototype.t, 18, 3.75)
    assert drained.gap(case.prototype, case.model).largest > np.abs(higher - case.prototype.q).max()


def test_a_medium_is_a_full_size_model_of_itself():
    columns, _ = user_columns(lab_table())
    row = drained.model_table(columns, eta=8, h_b=10, k_sat=96, effective_porosity=0.4, length=70).iloc[0]
    assert list(row[["model length (cm)", "length ratio", "time ratio"]]) == pytest.approx([70, 1, 1])


def test_pressure_spread_of_exactly_similar_media():
    pressure, branches = np.array([1, 1.2, 1.5, 2]), []
    for p_b, k in [(10, 40), (25, 3)]:
        law = sf.similitude.PowerLaw(8, p_b, k)
        branches.append(steady.Branch(1, "sand", "drainage", p_b * pressure, k * pressure**-8, law, law))
    assert steady.pressure_spread(branches) == pytest.approx((150, 0))


def test_a_file_in_other_units_gives_the_same_column(tmp_path):
    path = tmp_path / "run.csv"
    path.write_text(
        "Sample;Time;Outflow;Length;P_b;Ks;Effective porosity;eta\n"
        ";min;mm;m;kPa;m/day;%;-\n"
        "1.10;60;20;0,5;0,980665;0,96;40;8\n;120;30;;;;;\n;180;NA;;;;;\n;240;40;;;;;\n"
    )
    columns, notes = user_columns(path)
    for column in (columns["1.10"], user_columns(lab_table())[0]["column"]):
        assert column.scaled.t == pytest.approx([1, 2, 4])
        assert column.scaled.q == pytest.approx([0.5, 0.75, 1])
        assert column.scaled_length == pytest.approx(5)
    assert "Rows left out for want of a time or an outflow: 1." in notes


def test_options_choose_the_sample_and_the_unit():
    table = pd.concat([lab_table().assign(sample=name) for name in "AB"], ignore_index=True)
    columns, _ = user_columns(table, head_unit="mm", sample="B")
    assert {name: column.medium.h_b for name, column in columns.items()} == {"B": pytest.approx(1)}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda t: t.drop(columns="eta"), "need a header such as 'eta"),
        (lambda t: t.rename(columns={"time (h)": "time"}), "unit of 'time'"),
        (lambda t: t.rename(columns={"outflow (cm)": "outflow (ml)"}), "unit of 'outflow"),
        (lambda t: t.assign(**{"t (s)": 1}), "could each be the time"),
        (lambda t: t.assign(eta="high"), "must hold numbers"),
        (lambda t: t.assign(eta=[8, 8, 9, 9]), "eta must have one value"),
        (lambda t: t.assign(eta=0.5), "3 lam"),
        (lambda t: t.assign(effective_porosity=40), "effective_porosity"),
        (lambda t: t.assign(**{"h_b (cm)": 60}), "hardly drains"),
        (lambda t: t.assign(**{"outflow (cm)": [0, 2, 1, 0.5]}), "cumulative"),
        (lambda t: t.assign(**{"outflow (cm)": [1, 2, 3, 4]}), "at time 0"),
        (lambda t: t.assign(**{"outflow (cm)": [0, 20, 40, 80]}), "column's length"),
        (lambda t: pd.concat([t, t], ignore_index=True), "time is repeated"),
        (lambda t: t.head(3), "three readings"),
        (lambda t: pd.concat([t.assign(sample=name) for name in "ABCDEFGH"]), "8 samples"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(change, cause):
    with pytest.raises(sf.InputError, match=cause):
        user_columns(change(lab_table()))

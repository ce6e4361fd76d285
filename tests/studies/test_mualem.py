import os

import numpy as np
import pandas as pd
import pytest

import soilfuncs as sf
from soilfuncs.conductivity import deviation
from soilfuncs.plotting import mualem as soil_plots
from soilfuncs.plotting import mualem_comparison as plots
from soilfuncs.studies import mualem
from soilfuncs.studies import mualem_catalogue as catalogue
from soilfuncs.studies import mualem_replication as replication
from soilfuncs.studies import mualem_statistics as statistics
from soilfuncs.studies import mualem_worked as worked

MODELS = list(mualem.MODELS)
BOOTSTRAP = statistics.Bootstrap(200)
needs_data = pytest.mark.skipif(
    not os.environ.get("SOILFUNCS_DATA") or sf.datasets.missing(), reason="SOILFUNCS_DATA has no outside data"
)


def readings(name="a", lam=0.6, n=0.5, points=25):
    """A Brooks-Corey soil whose K, 100 cm/day when full, follows Mualem's model with exponent n."""
    curve, h = sf.BrooksCorey(0.05, 0.4, 20, lam), np.geomspace(20, 20 * 5 ** (1 / lam), points)
    k = curve.conductivity(h, 100, "mualem", n)
    return pd.DataFrame({"sample": name, "h": h, "theta": curve.theta(h), "k": k})


@pytest.fixture
def read(tmp_path):
    def through_a_file(table):
        names = {"h": "suction (cm)", "k": "K (cm/day)", "k_sat": "Ksat (cm/day)"}
        table.rename(columns=names).to_csv(tmp_path / "lab.csv", index=False)
        return sf.read(tmp_path / "lab.csv")

    return through_a_file


def test_table_3_recomputed():
    soils = mualem.printed_soils()
    summary = statistics.summary(soils)
    assert len(soils) == 45
    assert list(summary["mean"]) == pytest.approx([1.479, 1.318, 1.172, 0.973], abs=5e-4)
    assert list(summary["sigma"]) == pytest.approx([1.619, 1.222, 0.881, 0.817], abs=5e-4)
    assert list(summary["median"]) == [0.71, 0.88, 1.04, 0.76]
    assert list(summary["wins"]) == [10, 7, 10, 18]
    assert list(statistics.paired(soils, BOOTSTRAP)["p"]) == pytest.approx([0.051, 0.0006, 0.003], rel=0.08)


def test_one_digit_would_explain_averjanovs_summary():
    soils = mualem.printed_soils()
    soils.loc["3403", "Averjanov"] = 4.88
    printed = mualem.printed_summary().loc["Averjanov"]
    computed = statistics.summary(soils).loc["Averjanov", printed.index]
    assert list(computed) == pytest.approx(list(printed), abs=0.005)


def test_bootstrap_matches_the_standard_error_and_widens_for_copied_soils():
    values = np.random.default_rng(0).normal(size=100)
    table, bootstrap = pd.DataFrame({"d": values.repeat(4)}), statistics.Bootstrap(4000)
    error = values.std() / 10
    assert bootstrap.means(table).std() == pytest.approx(error / 2, rel=0.05)
    interval = bootstrap.interval(bootstrap.means(table, pd.Series(np.arange(100).repeat(4))))
    assert interval.ravel() == pytest.approx(values.mean() + 1.96 * error * np.array([-1, 1]), abs=0.015)


def test_holm():
    assert statistics.holm(np.array([0.04, 0.01, 0.03])) == pytest.approx([0.06, 0.03, 0.06])


def test_spline_finds_the_minimum_of_a_parabola():
    n = np.arange(-1, 3, 0.5)
    table = pd.DataFrame({"n": n, "mean": 1 + (n - 0.3) ** 2})
    assert statistics.printed_best_exponent(table) == pytest.approx(0.3)


def test_classes_of_lambda_include_their_lower_edge():
    classes = statistics.lam_classes(pd.Series([0.5, 1, 2.5]), [1, 2.5])
    assert list(classes) == ["λ < 1", "1 ≤ λ < 2.5", "λ ≥ 2.5"]


def test_a_soils_deviations_are_those_of_eq_20():
    soil = mualem.Soil.from_readings("G-1", worked.core_g1())
    expected = {model: deviation(soil.curve, soil.se, soil.k_r, mualem.MODELS[model]) for model in MODELS}
    assert soil.deviations() == pytest.approx(expected)
    expected = [deviation(soil.curve, soil.se, soil.k_r, "mualem", n) for n in (-1, 2)]
    assert soil.by_exponent([-1, 2]) == pytest.approx(expected)


@pytest.mark.parametrize(("column", "bubbling_pressure"), [("short", 13.0), ("long", 13.9)])
def test_crab_creek_is_stretched_to_sus_bubbling_pressure(column, bubbling_pressure):
    plain, stretched = worked.crab_creek(column), worked.crab_creek(column, match_air_entry=True)
    stretch, flows = stretched["h"].to_numpy() / plain["h"].to_numpy(), plain["k"].notna().to_numpy()
    assert stretch[flows] == pytest.approx(16.2 / bubbling_pressure, rel=0.005)
    assert stretch[~flows] == pytest.approx(1)
    before, after = (mualem.Soil.from_readings("", table).deviations() for table in (plain, stretched))
    assert all(after[model] < before[model] for model in MODELS)


def test_a_users_soil_is_the_first_with_both_kinds_of_reading(read):
    soil = mualem.first_soil(read(pd.concat([readings("no K").drop(columns="k"), readings("$b$")])))
    d = soil.deviations()
    assert (soil.name, soil.curve.theta_r) == ("$b$", 0.05)
    assert d["Mualem"] < 0.01 < 0.1 < min(d[rival] for rival in mualem.RIVALS)
    drawn = {line.get_label(): line for line in soil_plots.conductivity_steps(soil, 0.5).axes[0].lines}
    np.testing.assert_allclose(drawn["measured"].get_ydata(), readings()["k"][:0:-1] / 100)


def test_a_users_saturated_conductivity_sets_the_scale(read):
    table = readings().assign(k=lambda table: table["k"].where(table["k"] < 20))
    assert mualem.first_soil(read(table)).deviations()["Mualem"] > 1
    assert mualem.first_soil(read(table.assign(k_sat=100))).deviations()["Mualem"] < 0.05


def test_a_users_file_without_conductivity_is_refused(read):
    with pytest.raises(sf.InputError, match="both retention and conductivity"):
        mualem.first_soil(read(readings().drop(columns="k")))


def test_the_experiment_recovers_the_exponent_of_a_users_soils(read):
    table = read(pd.concat(readings(f"soil {lam}", lam, n=1.5) for lam in (0.4, 1, 3)))
    pool, rules = replication.user_candidates(table), replication.Rules(require_k_sat=False)
    result = replication.baseline(pool, rules)
    best = replication.best_exponents(result, BOOTSTRAP)
    assert list(best.loc["all", ["soils", "best n", "low", "high"]]) == [3, 1.5, 1.5, 1.5]
    variants = replication.sensitivity(result, pool, rules, BOOTSTRAP)
    assert variants.loc["K against h first", "best n"] == 1.5
    assert "retention from near saturation" not in variants.index
    figure = plots.exponents(replication.by_texture(result), sf.datasets.load("mualem_1976/exponents"))
    assert len(figure.axes) == 1


def test_each_screening_rule_drops_its_own_soil():
    full = readings()
    soils = [
        full.head(4),
        full.assign(k=full["k"].where(full.index < 4, 0)),
        full,
        full.assign(theta=full["theta"].to_numpy()[::-1]),
        pd.concat([full.drop(columns="k"), pd.DataFrame({"theta": np.linspace(0.38, 0.39, 5), "k": 50})]),
        full,
    ]
    table = pd.concat(soil.assign(sample=str(i)) for i, soil in enumerate(soils))
    about = pd.DataFrame({"k_sat": [100, 100, np.nan, 100, 100, 100], "texture": "loam", "publication": "1"})
    pool = replication.candidates(table, about.rename(index=str))
    reasons = [replication.screen(name, pool[name], replication.Rules()) for name in "01234"]
    assert reasons == list(replication.REASONS)
    result = replication.baseline(pool, replication.Rules())
    assert list(result.dropped["left"]) == [5, 4, 3, 2, 1]
    assert result.soils["texture"].to_dict() == {"5": "loams"}
    with pytest.raises(sf.InputError, match=r"no soil passes .*too few retention readings: 6"):
        replication.baseline(pool, replication.Rules(min_points=99))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: statistics.Bootstrap(5).means(pd.DataFrame({"d": [1]})), "resamples"),
        (lambda: statistics.Bootstrap(confidence=95).interval(np.ones(3)), "confidence"),
        (lambda: statistics.lam_classes(pd.Series([1]), [2, 1]), "rising"),
        (lambda: replication.experiment({}, replication.Rules(min_points=1)), "min_points"),
        (lambda: worked.crab_creek("tall"), "'short' or 'long'"),
    ],
)
def test_bad_parameters_are_refused(call, cause):
    with pytest.raises(sf.InputError, match=cause):
        call()


@needs_data
def test_d_of_the_catalogue_soils_is_near_table_3():
    printed, soils = mualem.printed_soils(), catalogue.catalogue_soils()
    assert len(soils) == 4
    for index, soil in soils:
        assert soil.deviations() == pytest.approx(printed.loc[index, MODELS].to_dict(), abs=0.15)


@needs_data
def test_appendix_2_gives_table_1_for_beit_netofa_clay():
    curve = dict(catalogue.catalogue_soils(printed_tail=False))["1006"].curve
    assert (curve.theta_r, curve.lam) == pytest.approx((0.01, 0.19), abs=0.005)

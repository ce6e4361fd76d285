import numpy as np
import pytest

from soilfuncs import BrooksCorey, InputError, MeasuredCurve
from soilfuncs.conductivity import absolute_conductivity, class_conductivity, class_sum

POLYGON = MeasuredCurve([5, 10, 20, 40, 80, 160], [0.40, 0.39, 0.35, 0.25, 0.17, 0.12])


def test_running_sums_equal_the_double_sum_of_eq_4():
    h = [np.inf, 300, 90, 90, 41, 12]
    expected = [sum((2 * (full - i) + 1) / h[i - 1] ** 2 for i in range(1, full + 1)) for full in range(1, 7)]
    np.testing.assert_allclose(class_sum(h), expected)


@pytest.mark.parametrize("theory", ["childs-collis-george", "millington-quirk", "kunze"])
@pytest.mark.parametrize("curve", [POLYGON, BrooksCorey(0.05, 0.4, 20, 0.6)], ids=["polygon", "power law"])
def test_eq_4_converges_on_eq_24(curve, theory):
    errors = []
    for classes in (100, 1000, 10_000):
        se, k_r = class_conductivity(curve, classes, theory)
        errors.append(np.abs(k_r - curve.relative_conductivity(se, theory)).max())
    assert errors[0] > 30 * errors[1] > 900 * errors[2]  # second order would give 100 each time
    assert errors[2] < 1e-6


def test_kunze_matches_eq_70_with_the_constants_on_qazis_cards():
    theta, k = absolute_conductivity(POLYGON, classes=4)
    h = POLYGON.head([0.35, 0.25, 0.15])
    driest = POLYGON.head(max(0.05, POLYGON.theta_r))
    series = h[0] ** -2 + 3 * h[1] ** -2 + 5 * h[2] ** -2 + 7 * driest**-2
    per_minute = 0.03064 * 72**2 / 0.0099 * 0.4 / 4**2 * series
    np.testing.assert_allclose(theta, [0.1, 0.2, 0.3, 0.4])
    assert k[-1] == pytest.approx(1440 * per_minute, rel=1e-4)


def test_marshall_on_equal_tubes_is_poiseuille_flow():
    radius = 2 * 72 / (0.998 * 981 * 50)
    k = absolute_conductivity(BrooksCorey(0, 0.4, h_b=50, lam=1e9), variant="marshall")[1]
    assert k[-1] == pytest.approx(86400 * 0.998 * 981 / 0.0099 * 0.4**2 * radius**2 / 8)


def test_variants_differ_only_in_the_porosity_term():
    theta, kunze = absolute_conductivity(POLYGON)
    for variant, term in {"millington-quirk": theta ** (4 / 3), "marshall": 0.4**2}.items():
        np.testing.assert_allclose(absolute_conductivity(POLYGON, variant=variant)[1], kunze * term / theta)


def test_classes_below_the_residual_carry_nothing():
    theta, k = absolute_conductivity(BrooksCorey(0.1, 0.4, 20, 2), classes=8)
    np.testing.assert_array_equal(k > 0, theta > 0.11)


def test_a_million_classes_are_within_reach():
    many, few = (absolute_conductivity(POLYGON, classes)[1][-1] for classes in (1_000_000, 1000))
    assert many == pytest.approx(few, rel=1e-3)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: class_sum([10, 20]), "driest"),
        (lambda: class_sum([10, 0]), "above 0"),
        (lambda: class_sum([]), "one or more"),
        (lambda: class_conductivity(POLYGON, 10, "mualem"), "not a sum"),
        (lambda: class_conductivity(POLYGON, 2.5), "whole number"),
        (lambda: absolute_conductivity(POLYGON, 0), "whole number"),
        (lambda: absolute_conductivity(POLYGON, 10**12), "whole number"),
        (lambda: absolute_conductivity(POLYGON, variant="burdine"), "unknown variant"),
        (lambda: absolute_conductivity(POLYGON, viscosity=0), "viscosity"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()

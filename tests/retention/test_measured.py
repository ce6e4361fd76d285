import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

from soilfuncs import BrooksCorey, InputError, MeasuredCurve
from soilfuncs.conductivity import THEORIES

H = [5, 10, 20, 40, 80, 160, 1000]
THETA = [0.40, 0.39, 0.35, 0.25, 0.17, 0.12, 0.07]
POLYGONS = {
    "plain": (H, THETA),
    "flat stretch": (H, [0.40, 0.39, 0.25, 0.25, 0.25, 0.12, 0.07]),
    "nearly vertical side": ([5, 20, 20.0001, 20.015, 80], [0.4, 0.35, 0.25, 0.2, 0.1]),
    "six decades": ([0.01, 1, 300, 15000], [0.5, 0.45, 0.3, 0.1]),
}


def pore_integral(h, theta, theta_r, lam, upper, theory):
    """By adaptive quadrature on a polygon and tail built here, side by side."""
    corners = ((np.array(theta) - theta_r) / (theta[0] - theta_r))[::-1]

    def integrand(s):
        head = h[-1] * (s / corners[0]) ** (-1 / lam) if s < corners[0] else np.interp(s, corners, h[::-1])
        return (upper - s) ** theory.paired / head**theory.power

    edges = np.unique([0, *corners[corners < upper], upper])
    return sum(quad(integrand, a, b, epsabs=0, epsrel=1e-11, limit=200)[0] for a, b in pairwise(edges))


@pytest.mark.parametrize("theory", THEORIES.values(), ids=THEORIES)
@pytest.mark.parametrize("polygon", POLYGONS)
def test_conductivity_matches_quadrature(polygon, theory):
    h, theta = POLYGONS[polygon]
    curve = MeasuredCurve(h, theta, theta_r=0.03, lam=0.7)
    se = np.array([0.01, 0.2, curve.effective(theta[2]), 0.77, 0.999, 1])
    integrals = np.array([pore_integral(h, theta, 0.03, 0.7, upper, theory) for upper in se])
    expected = se**theory.tortuosity * (integrals / integrals[-1]) ** theory.outer
    np.testing.assert_allclose(curve.relative_conductivity(se, theory.name), expected, rtol=1e-8)


def test_area_matches_quadrature():
    expected = pore_integral(H, THETA, 0.03, 0.7, 1, THEORIES["burdine"])
    assert MeasuredCurve(H, THETA, 0.03, 0.7).area() == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("n", [-1, 0, 0.5, 2.5])
def test_dense_brooks_corey_readings_give_eq_16(n):
    h = np.geomspace(20, 200, 400)
    curve = MeasuredCurve(h, BrooksCorey(0.05, 0.4, 20, 2).theta(h))
    se = np.array([0.005, 0.3, 0.9])
    np.testing.assert_allclose(curve.relative_conductivity(se, "mualem", n), se ** (n + 3), rtol=1e-4)


def test_conductivity_keeps_the_shape_of_its_argument():
    curve, se = MeasuredCurve(H, THETA), np.array([[0, 0.3], [0.6, 1]])
    one_by_one = [[curve.relative_conductivity(s) for s in row] for row in se]
    assert np.ndim(one_by_one[0][0]) == 0
    np.testing.assert_array_equal(curve.relative_conductivity(se), one_by_one)


def test_passes_through_the_readings_and_inverts():
    curve, h = MeasuredCurve(H, THETA), np.array([7, 33, 500, 5000])
    np.testing.assert_allclose(curve.theta(H), THETA)
    np.testing.assert_allclose(curve.head(curve.theta(h)), h)
    slope = (curve.theta(h - 1e-3) - curve.theta(h + 1e-3)) / 2e-3
    np.testing.assert_allclose(curve.capacity(h), slope, rtol=1e-6)


def test_the_wettest_reading_is_not_lost_to_rounding():
    wettest = np.nextafter(0.4, 1)
    assert MeasuredCurve(H, [wettest, *THETA[1:]]).head(wettest) == 5


def test_order_does_not_matter():
    order = [3, 0, 6, 1, 5, 2, 4]
    assert MeasuredCurve(np.take(H, order), np.take(THETA, order)) == MeasuredCurve(H, THETA)


@pytest.mark.parametrize(
    ("h", "theta", "suctions", "water_contents"),
    [
        ([10, 20, 20, 40], [0.4, 0.32, 0.28, 0.2], [10, 20, 40], [0.4, 0.3, 0.2]),
        ([10, 20, 30, 40], [0.4, 0.29, 0.31, 0.2], [10, 20, 30, 40], [0.4, 0.3, 0.3, 0.2]),
        ([0, 5, 10, 20, 40], [0.4, 0.4, 0.4, 0.3, 0.2], [10, 20, 40], [0.4, 0.3, 0.2]),
        ([0, 10, 20, 40], [0.4, 0.38, 0.3, 0.2], [10, 10, 20, 40], [0.4, 0.38, 0.3, 0.2]),
        ([10, 20, 40, 1e7], [0.4, 0.3, 0.2, 0], [10, 20, 40], [0.4, 0.3, 0.2]),
    ],
    ids=["repeated", "reversal", "wet plateau", "full only at zero", "oven dry"],
)
def test_rules_for_awkward_readings(h, theta, suctions, water_contents):
    curve = MeasuredCurve(h, theta)
    assert curve.suctions == pytest.approx(suctions)
    assert curve.water_contents == pytest.approx(water_contents)
    for theory in THEORIES:
        k_r = curve.relative_conductivity(np.linspace(0, 1, 41), theory)
        assert (k_r[0], k_r[-1]) == (0, 1)
        assert (np.diff(k_r) > 0).all()


def test_a_vertical_side_is_the_limit_of_steep_ones():
    theta, se = [0.4, 0.38, 0.3, 0.2], [0.5, 0.97]
    vertical, steep = (MeasuredCurve([first, 10, 20, 40], theta, 0.1, 1) for first in (0, 10 - 1e-8))
    for theory in THEORIES:
        expected = steep.relative_conductivity(se, theory)
        np.testing.assert_allclose(vertical.relative_conductivity(se, theory), expected, rtol=1e-8)


@pytest.mark.parametrize("given", [{}, {"theta_r": 0.07}, {"lam": 0.6}])
def test_appendix_2_recovers_a_brooks_corey_tail(given):
    h = np.geomspace(20, 2000, 9)
    curve = MeasuredCurve(h, BrooksCorey(0.07, 0.4, 20, 0.6).theta(h), **given)
    assert (curve.theta_r, curve.lam) == pytest.approx((0.07, 0.6))


def test_appendix_2_ignores_readings_wetter_than_theta_p():
    h = np.geomspace(20, 2000, 9)
    theta = BrooksCorey(0.07, 0.4, 20, 0.6).theta(h)
    theta[:3] = 0.4, 0.39, 0.38
    assert MeasuredCurve(h, theta, theta_p=0.3).lam == pytest.approx(0.6)
    assert MeasuredCurve(h, theta, theta_p=0.4).lam != pytest.approx(0.6, rel=0.05)


def test_residual_stays_below_a_very_dry_reading():
    assert 0 < MeasuredCurve([10, 100, 1e4, 1e6], [0.4, 0.2, 0.03, 0.007]).theta_r < 0.007


@pytest.mark.parametrize(
    ("h", "theta", "options", "cause"),
    [
        ([1, 2, 3], [0.3, 0.2], {}, "one length"),
        ([5, 5], [0.3, 0.2], {}, "2 different suctions"),
        ([1, 2, 3], [0.3, 0.3, 0.3], {}, "2 different water contents"),
        ([1, 2], [0.3, 0.2], {}, "3 different water contents"),
        ([1, 2, 3], [0.1, 0.2, 0.3], {}, "must fall"),
        ([-1, 2, 3], [0.3, 0.2, 0.1], {}, "suction h"),
        ([1, 2, np.inf], [0.3, 0.2, 0.1], {}, "finite"),
        ([1, 2, 3], [0.3, np.nan, 0.1], {}, "water content"),
        ([1, 2, 3], [30, 20, 10], {}, "water content"),
        ([0, 2], [0.3, 0.2], {"theta_r": 0.1}, "give lam"),
        (H, THETA, {"theta_r": 0.07}, "below the driest"),
        (H, THETA, {"lam": 0}, "lam"),
    ],
)
def test_bad_readings_are_refused(h, theta, options, cause):
    with pytest.raises(InputError, match=cause):
        MeasuredCurve(h, theta, **options)


def test_importing_the_curves_does_not_load_the_optimisers():
    code = "import sys, soilfuncs.retention; sys.exit('scipy.optimize' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

import soilfuncs as sf
from soilfuncs.retention.affinity import are_affine, diffusivity_scale, pore_size_density, scaled
from soilfuncs.retention.hysteresis import entrapment

J17 = sf.SuBrooks(theta_r=0.123, theta_s=0.89, h_f=23.0, m=0.188, b_over_a=2.25)
P, S = [27.3, 22.1, 18.3, 10.8], [0.262, 0.385, 0.507, 0.753]  # Appendix C


def test_eq_5_1():
    s, a, b = np.array([0.15, 0.4, 0.88]), 0.236, 0.531
    expected = 23 * ((s - 0.123) / a) ** -0.188 * ((0.89 - s) / b) ** (b * 0.188 / a)
    assert J17.head(s) == pytest.approx(expected, rel=1e-12)


def test_no_b_is_brooks_corey():
    su, bc, h = sf.SuBrooks(0.1, 0.4, 20, 0.5, 0), sf.BrooksCorey(0.1, 0.4, 20, 2), [0, 10, 20, 35, 900]
    assert su.theta(h) == pytest.approx(bc.theta(h))
    assert su.conductivity(h, 1, "burdine") == pytest.approx(bc.conductivity(h, 1, "burdine"))
    assert su.inflection() == pytest.approx((20, 0.4))


@pytest.mark.parametrize(("m", "r"), [(0.19, 2.2), (0.3, 1), (1.4, 0.5), (2, 0.05)])
def test_the_inflection_is_the_steepest_point(m, r):
    curve = sf.SuBrooks(0.1, 0.9, 30, m, r)
    steepest = minimize_scalar(lambda h: -curve.capacity(h), bounds=(0.01, 100), options={"xatol": 1e-9}).x
    assert curve.inflection() == pytest.approx((steepest, curve.theta(steepest)), rel=1e-5)


def test_a_curve_without_an_inflection_says_so():
    with pytest.raises(ValueError, match="no inflection"):
        sf.SuBrooks(0.1, 0.9, 30, 1, 3).inflection()


def test_the_printed_four_point_run_in_any_order():
    curve = sf.SuBrooks.through_points(np.roll(P, 1), np.roll(S, 1), theta_s=0.89)
    assert curve.theta_r == pytest.approx(0.123339476, abs=1e-8)
    assert (curve.a, curve.b, curve.m, curve.h_f) == pytest.approx((0.236, 0.531, 0.188, 23.014), abs=5e-4)


def test_four_points_of_a_curve_give_it_back():
    random = np.random.default_rng(0)
    for _ in range(50):
        curve = sf.SuBrooks(random.uniform(0, 0.3), 0.9, *np.exp(random.uniform([1, -2.5, -3], [6, 0.5, 1])))
        theta = curve.theta_at([0.15, 0.4, 0.7, 0.93])
        found = sf.SuBrooks.through_points(curve.head(theta), theta, 0.9)
        assert vars(found) == pytest.approx(vars(curve), rel=1e-6, abs=1e-8)


@pytest.mark.parametrize(
    ("h", "s", "cause"),
    [(P[:3], S[:3], "four points"), (P, S[::-1], "must fall"), ([40, 39, 11, 10], S, "no Su-Brooks curve")],
)
def test_unusable_points(h, s, cause):
    with pytest.raises(ValueError, match=cause):
        sf.SuBrooks.through_points(h, s, 0.89)


def test_affine_media_share_their_scaled_functions():
    twin = sf.SuBrooks(0.02, 0.35, 400, J17.m, J17.b_over_a)
    assert are_affine(J17, twin)
    assert not are_affine(J17, sf.SuBrooks(0.123, 0.89, 23, 0.25, 2.25))
    assert scaled(twin).inflection()[0] == pytest.approx(1)
    assert scaled(twin).theta([0.5, 1, 2]) == pytest.approx(scaled(J17).theta([0.5, 1, 2]))
    unscaled = twin.diffusivity(twin.theta_at(0.3), 7, "burdine")
    assert unscaled == pytest.approx(diffusivity_scale(twin, 7) * scaled(J17).diffusivity(0.3, 1, "burdine"))


def test_pores_narrower_than_a_radius_hold_the_water_at_its_suction():
    narrower = quad(lambda r: pore_size_density(J17, r), 1e-6, 1487 / 20)[0]
    assert narrower == pytest.approx(J17.saturation(20))


def test_the_loop_between_two_power_laws():
    loop = entrapment(sf.BrooksCorey(0, 1, 20, 2), sf.BrooksCorey(0, 1, 10, 2), h_max=100)
    assert (loop.h, loop.volume) == pytest.approx((20, 0.75), rel=1e-5)
    assert loop.energy_released == pytest.approx(10 - 100 * (1 / 10 - 1 / 20), rel=1e-4)
    assert loop.energy_to_trap == pytest.approx(300 * (1 / 20 - 1 / 100), rel=1e-4)
    with pytest.raises(ValueError, match="nowhere wetter"):
        entrapment(sf.BrooksCorey(0, 1, 10, 2), sf.BrooksCorey(0, 1, 20, 2), h_max=100)

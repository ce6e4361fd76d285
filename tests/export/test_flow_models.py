"""Each export is read back as its target would read it, and evaluated with the target's own equations."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import soilfuncs as sf
from soilfuncs import export
from soilfuncs.export import Material

H = np.geomspace(0.5, 15000, 300)
VG = sf.VanGenuchten(0.06, 0.43, 0.02, 1.6)
BC = sf.BrooksCorey(0.05, 0.4, 20, 0.6)
KOSUGI = sf.Kosugi(0.08, 0.45, 120, 1.4)
DURNER = sf.Durner(0.03, 0.5, 0.08, 2.5, 0.6, 0.001, 1.7)
SU = sf.SuBrooks(0.12, 0.45, 60, 0.9, 0.4)
TABULATED = [Material(curve, 30) for curve in (VG, BC, KOSUGI, DURNER, SU)] + [
    Material(sf.VanGenuchten(0.04, 0.35, 0.04, 9), 700, "burdine"),
    Material(sf.VanGenuchten(0, 0.55, 0.005, 1.08), 0.5, tortuosity=-3),
]


def as_hydrus_would(model, row):
    thr, ths, alfa, n, ks, ell, *more = row
    if model == 2:
        se = np.maximum(alfa * H, 1) ** -n
        k_r = se ** (ell + 2 + 2 / n)
    elif model == 4:
        se = norm.sf(np.log(H / alfa) / n)
        k_r = se**ell * norm.sf(np.log(H / alfa) / n + n) ** 2
    else:
        w2, alfa2, n2 = more if model == 5 else (0, 1, 2)
        modes = [
            (w, a, 1 - 1 / n, (1 + (a * H) ** n) ** (1 / n - 1))
            for w, a, n in [(1 - w2, alfa, n), (w2, alfa2, n2)]
        ]
        se = sum(w * s for w, _, _, s in modes)
        pores = sum(w * a * (1 - (1 - s ** (1 / m)) ** m) for w, a, m, s in modes)
        k_r = se**ell * (pores / sum(w * a for w, a, _, _ in modes)) ** 2
    return thr + (ths - thr) * se, ks * k_r


@pytest.mark.parametrize(
    ("material", "model"),
    [
        (Material(VG, 30), 0),
        (Material(VG, 30, tortuosity=-1.2), 0),
        (Material(BC, 30), 2),
        (Material(BC, 30, "burdine"), 2),
        (Material(BC, 30, "millington-quirk"), 2),
        (Material(BC, 30, "averjanov"), 2),
        (Material(KOSUGI, 30), 4),
        (Material(DURNER, 30), 5),
    ],
)
def test_hydrus_block(material, model):
    lines = export.hydrus(material).splitlines()
    assert lines[3] == f"{model} 0"
    assert len(lines[4].split()) == len(lines[5].split())
    theta, k = as_hydrus_would(model, map(float, lines[5].split()))
    assert theta == pytest.approx(material.curve.theta(H), rel=1e-6)
    assert k == pytest.approx(30 * material.relative_conductivity(H), rel=1e-4)


@pytest.mark.parametrize("material", [Material(SU, 30), Material(KOSUGI, 30, "burdine")])
def test_what_hydrus_cannot_express_points_to_the_table(material):
    with pytest.raises(sf.InputError, match="--to hydrus-table"):
        export.hydrus(material)


def assert_follows(material, h, theta, k):
    """Straight lines between the rows, from wet to dry, wherever K is large enough to matter."""
    curve, true_k = material.curve, material.k_sat * material.relative_conductivity(H)
    assert np.interp(H, h, theta) == pytest.approx(curve.theta(H), abs=0.002)
    matters = true_k > 1e-6 * material.k_sat
    assert np.interp(H, h, k)[matters] == pytest.approx(true_k[matters], rel=0.2)
    assert (np.diff(h) > 0).all() and (np.diff(theta) < 0).all() and (np.diff(k) < 0).all() and k.min() > 0


def test_mater_in():
    lines = iter(export.hydrus_table(*TABULATED).splitlines())
    assert (next(lines), next(lines)) == ("iCap", "0")
    for material in TABULATED:
        _, count, _ = next(lines), int(next(lines)), next(lines)
        theta, head, k = np.loadtxt([next(lines) for _ in range(count)]).T
        assert count <= 100 and head.max() < 0
        assert_follows(material, -head, theta, k)
    assert not list(lines)
    assert export.hydrus_table_selector(TABULATED[0]).splitlines()[3:] == [
        "10 0",
        "thr ths Ks",
        "0.06 0.43 30",
    ]


@pytest.mark.parametrize("material", TABULATED)
def test_swap(material):
    table = pd.read_csv(io.StringIO(export.swap(material)), sep=" ")
    head, theta, k = table[["headtab", "thetatab", "conductab"]].to_numpy()[::-1].T
    assert len(table) <= 1000
    assert (head[0], theta[0], k[0]) == (0, material.curve.theta_s, material.k_sat)
    assert_follows(material, -head, theta, k)


def test_curve_csv():
    table = pd.read_csv(io.StringIO(export.curve_csv(Material(BC, 8, "burdine", name="=a"), h=[10, 40])))
    assert list(table["sample"]) == ["'=a"] * 2
    assert list(table["theta"]) == pytest.approx([0.4, 0.05 + 0.35 * 2**-0.6])
    assert list(table["k_cm_per_day"]) == pytest.approx([8, 8 * 2**-3.8])


@pytest.mark.parametrize(
    ("write", "materials", "cause"),
    [
        (export.hydrus, [Material(VG)], "--k-sat"),
        (export.hydrus, [Material(VG, 1), Material(BC, 1)], "one retention model"),
        (export.hydrus_table, [Material(VG, 1)] * 21, "1 to 20"),
        (export.swap, [Material(VG, 20_000)], "10000"),
        (export.swap, [Material(VG, 1, tortuosity=-9)], "K rises"),
    ],
)
def test_the_targets_limits(write, materials, cause):
    with pytest.raises(sf.InputError, match=cause):
        write(*materials)

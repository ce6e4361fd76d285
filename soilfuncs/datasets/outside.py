"""Other people's data, which the package does not carry: where it is, how to get it and how to load it.

UNSODA 2.0 is by Nemes, Schaap, Leij and Wösten (2001). The four soils are from Mualem's 1976 catalogue.
"""

import os
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import pandas as pd
from python_calamine import CalamineError

from ..checks import InputError

VARIABLE = "SOILFUNCS_DATA"
BASE_URL = "https://raw.githubusercontent.com"
UNSODA = "unsoda.sqlite"
CATALOGUE = {
    1006: "Beit_Netofa_Clay.xlsx",
    3307: "Touchet Silt Loam G.E. 3.xlsx",
    3407: "Guelph Loam (drying).xlsx",
    4130: "Hygiene sandstone.xlsx",
}


class Source(NamedTuple):
    path: str  # repository, commit and file, under the base URL
    sha256: str


_CATALOGUE_FOLDER = (
    "woshixuhao/Discovery_of_unsaturated_soil_model/592073a1f6bbcaab01e33c59ed515c6167739aaf/"
    "data/data for saturated soil"
)
_CATALOGUE_SUMS = {
    1006: "c9bc7c0566c01d1ea304dd3fbc680cc65a33f93405a4f73d812431f4a43ee190",
    3307: "116ae52b40d9166c22942b2630df73941afddb149f9dfb72b938852057086db8",
    3407: "73341fe838f64c918c373e4b73125ceaa7345273543a3aa5c245d7369eafc3e4",
    4130: "ce20f8e144b3bacbb2e0f78fb6a482bdcc079e431fc88eb68bccd0ab956df4cb",
}
FILES = {
    UNSODA: Source(
        "sekika/sekika.github.io/9dc51d920ceb6258e5e93b6eed50526016cde783/file/unsoda/unsoda.sqlite",
        "e47af5f5d7f81773e2e8beeaed1f00e77d176e8e27a5a008f891f783fc621600",
    ),
    **{
        f"mualem-catalogue/{file}": Source(f"{_CATALOGUE_FOLDER}/{file}", _CATALOGUE_SUMS[soil])
        for soil, file in CATALOGUE.items()
    },
}


def cache() -> Path:
    """The folder that `fetch` downloads into."""
    import pooch

    return Path(pooch.os_cache("soilfuncs"))


def missing() -> list[str]:
    """The outside files that are neither in $SOILFUNCS_DATA nor in the cache."""
    return [name for name in FILES if _find(name) is None]


def fetch(base_url: str = BASE_URL, progress: bool = True) -> list[Path]:
    """Download what $SOILFUNCS_DATA does not supply, and return the path of every outside file.

    A file enters the cache only once its checksum is right; a damaged one there is downloaded again.
    """
    import pooch

    paths = []
    for name, source in FILES.items():
        path = _supplied(name)
        if path is None:
            path, url = cache() / name, f"{base_url.rstrip('/')}/{quote(source.path)}"
            log = pooch.get_logger()
            was_disabled, log.disabled = log.disabled, not progress
            try:
                pooch.retrieve(url, f"sha256:{source.sha256}", path.name, path.parent, progressbar=progress)
            except (OSError, ValueError) as error:
                raise InputError(
                    f"could not download {name}: {_cause(error)}.\n{_advice(base_url)}"
                ) from error
            finally:
                log.disabled = was_disabled
        paths.append(path)
    return paths


def unsoda() -> pd.DataFrame:
    """UNSODA's laboratory drying data, a row per reading: sample (its code), h (cm), theta and k (cm/day).

    Two of h, theta and k are given in each row. Values are as stored, zero conductivities included.
    """
    tables = [
        _query('SELECT code AS sample, preshead AS h, theta FROM "lab_drying_h-t"'),
        _query('SELECT code AS sample, preshead AS h, conductivity AS k FROM "lab_drying_h-k"'),
        _query('SELECT code AS sample, theta, conductivity AS k FROM "lab_drying_t-k"'),
    ]
    numbers = [table.set_index("sample").apply(pd.to_numeric, errors="coerce").dropna() for table in tables]
    return pd.concat(numbers).reset_index()


def unsoda_soils() -> pd.DataFrame:
    """Each UNSODA soil's texture, publication number and k_sat (cm/day), indexed by sample."""
    soils = _query(
        "SELECT code AS sample, texture, publication_ID AS publication, k_sat "
        "FROM general LEFT JOIN soil_properties USING (code)"
    )
    return soils.assign(k_sat=pd.to_numeric(soils["k_sat"], errors="coerce")).set_index("sample")


def mualem_catalogue() -> pd.DataFrame:
    """Four of Mualem's 45 soils, laid out like `unsoda`: sample is his soil index, and k is relative."""
    pairs = [
        {"t-h(h)": "h", "t-h(t)": "theta"},
        {"h-K(h)": "h", "h-K(K)": "k"},
        {"t-K(t)": "theta", "t-K(K)": "k"},
    ]
    tables = []
    for soil, file in CATALOGUE.items():
        path = _require(f"mualem-catalogue/{file}")
        try:
            sheet = pd.read_excel(path, engine="calamine")
        except CalamineError as error:
            raise _damaged(path) from error
        found = [sheet[list(pair)].dropna().rename(columns=pair) for pair in pairs if set(pair) <= set(sheet)]
        if len(found) < 2:
            raise _damaged(path)
        tables += [table.assign(sample=str(soil)) for table in found]
    return pd.concat(tables, ignore_index=True)[["sample", "h", "theta", "k"]]


def _query(sql: str) -> pd.DataFrame:
    path = _require(UNSODA)
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            return pd.read_sql(sql, database).astype({"sample": str})
    except (sqlite3.Error, pd.errors.DatabaseError) as error:
        raise _damaged(path) from error


def _damaged(path: Path) -> InputError:
    return InputError(f"{path} is damaged or is another file; remove it and run `soilfuncs fetch`")


def _supplied(name: str) -> Path | None:
    folder = os.environ.get(VARIABLE)
    return Path(folder, name) if folder and Path(folder, name).is_file() else None


def _find(name: str) -> Path | None:
    return _supplied(name) or (cache() / name if (cache() / name).is_file() else None)


def _require(name: str) -> Path:
    if path := _find(name):
        return path
    raise InputError(
        f"{name} is outside data: run `soilfuncs fetch`, or set {VARIABLE} to a folder that has it"
    )


def _cause(error: Exception) -> str:
    from requests import HTTPError, RequestException

    if isinstance(error, HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code}"
    if isinstance(error, RequestException):
        return "the connection failed or was cut off"
    return "its checksum is wrong" if isinstance(error, ValueError) else str(error)


def _advice(base_url: str) -> str:
    lines = [f"  {name}\n    {base_url.rstrip('/')}/{quote(FILES[name].path)}" for name in missing() or FILES]
    start = f"To supply the files yourself, save them in a folder under these names and set {VARIABLE} to it:"
    return "\n".join([start, *lines])

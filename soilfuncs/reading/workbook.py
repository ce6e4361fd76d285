"""A workbook (xlsx, xls, ods) to cells."""

import io
import pickle
import re
import subprocess
import sys
import zipfile
from itertools import chain

from ..checks import InputError
from . import unpack
from .grid import MAX_BYTES, Grid, build
from .report import Report, names

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
PATIENCE = 300  # seconds


def workbook_grids(data: bytes, sheet: str | int | None, report: Report) -> list[Grid]:
    """The visible sheets, or the one that `sheet` names or counts from 1."""
    if data.startswith(ZIP):
        _check_archive(data)
    stream = io.BytesIO(_unpack(data))
    grids, hidden = [], []
    while stream.tell() < stream.getbuffer().nbytes:
        name, visible = pickle.load(stream)
        grids.append(build(chain.from_iterable(iter(lambda: pickle.load(stream), [])), sheet=name))
        hidden += [] if visible else [name]
    if sheet is None:
        if hidden:
            report.note(f"Hidden sheets were not read: {names(hidden)}.")
        return [grid for grid in grids if grid.sheet not in hidden]
    by_name = [grid for grid in grids if grid.sheet.strip().casefold() == str(sheet).strip().casefold()]
    if chosen := by_name or [grid for number, grid in enumerate(grids, 1) if str(number) == str(sheet)]:
        return chosen[:1]
    found = names((grid.sheet for grid in grids), 30)
    raise InputError(f"there is no sheet {sheet!r}; --sheet takes a number from 1 or one of {found}")


def _check_archive(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError) as error:
        raise InputError("the workbook is damaged or cut off; save it again") from error
    if (size := sum(member.file_size for member in members)) > MAX_BYTES:
        raise InputError(
            f"the workbook unpacks to {size / 1e6:,.0f} MB; the limit is {MAX_BYTES / 1e6:.0f} MB"
        )
    if not any(re.search(r"workbook|^content\.xml", member.filename, re.I) for member in members):
        raise InputError("the file is a zip archive but not a workbook; unpack it and give the table itself")


def _unpack(data: bytes) -> bytes:
    command = [sys.executable, "-P", unpack.__file__]
    try:
        run = subprocess.run(command, input=data, capture_output=True, timeout=PATIENCE)
    except subprocess.TimeoutExpired as error:
        raise InputError(f"the workbook did not open within {PATIENCE} s; save it as CSV") from error
    if run.returncode == 0:
        return run.stdout
    complaint = run.stderr.decode(errors="replace").strip()
    if re.search("memory|capacity overflow|exceed|too (many|large)", complaint, re.I) or not complaint:
        raise InputError(
            f"the workbook spans more than the limit of {unpack.MAX_AREA:,} cells, or is damaged; "
            "look for a stray cell far from the table (Ctrl+End) and delete it"
        )
    cause = complaint.splitlines()[-1].partition(": ")[2][:120]
    raise InputError(f"the workbook is damaged, cut off or locked by a password ({cause}); save it again")

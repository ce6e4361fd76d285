"""Fitted curves as text: for flow models, for spreadsheets and for people."""

from .flow_models import curve_csv, hydrus, hydrus_table, hydrus_table_selector, swap
from .material import Material, materials, require_volumes
from .results import as_csv, as_json, as_text

__all__ = [
    "Material",
    "as_csv",
    "as_json",
    "as_text",
    "curve_csv",
    "hydrus",
    "hydrus_table",
    "hydrus_table_selector",
    "materials",
    "require_volumes",
    "swap",
]

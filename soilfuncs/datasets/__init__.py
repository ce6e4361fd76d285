"""The papers' printed numbers, and other people's data."""

from .printed import load, names

__all__ = ["load", "names"]

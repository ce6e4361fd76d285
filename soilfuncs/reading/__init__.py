"""A laboratory's file to a tidy table, or an `InputError` that says what stands in the way.

sources, encoding, text, workbook    bytes to a grid of cells
headers, tables                      cells to tables
labels, roles, shapes, samples       columns to roles, by the words in vocabulary.toml
numerals, quantities                 cells to numbers in our units
points, merging                      these steps in order, for one table and for several
"""

from .reader import read, read_table

__all__ = ["read", "read_table"]

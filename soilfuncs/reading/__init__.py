"""A laboratory's file to a tidy table, or an `InputError` that says what stands in the way.

sources, encoding, text, spaces, workbook, hyprop    bytes to a grid of cells
headers, header_rows, tables, facts                  cells to tables, and the text around them
labels, roles, shapes, wide, samples                 columns to roles, by the words in vocabulary.toml
numerals, stacks, quantities, constants              cells to numbers in our units
account, sanity                                      what was left out, and what looks wrong
points, merging, reader                              these steps in order, for one table and for several
"""

from .reader import read, read_table

__all__ = ["read", "read_table"]

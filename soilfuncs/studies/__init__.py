"""Analyses that belong to one paper: the tables behind its notebooks."""

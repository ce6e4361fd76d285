"""Horizontal absorption into a Brooks-Corey medium (Zimmerman and Bodvarsson 1989). Their n is `lam`."""

from .boundary_layer import widths as boundary_layer_widths
from .physical import cumulative, flux, sorptivity, theta_profile
from .scaled import Profile, scaled_profile, scaled_sorptivity

__all__ = [
    "Profile",
    "boundary_layer_widths",
    "cumulative",
    "flux",
    "scaled_profile",
    "scaled_sorptivity",
    "sorptivity",
    "theta_profile",
]

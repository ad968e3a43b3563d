"""The functions of the R package ecp 3.1.6, with its defaults, keys and 1-based values."""

from recp.ecp._agglo import e_agglo
from recp.ecp._cp3o import e_cp3o, e_cp3o_delta, ks_cp3o, ks_cp3o_delta
from recp.ecp._distances import get_between, get_within
from recp.ecp._divisive import e_divisive
from recp.ecp._kcpa import kcpa

__all__ = [
    "e_agglo",
    "e_cp3o",
    "e_cp3o_delta",
    "e_divisive",
    "get_between",
    "get_within",
    "kcpa",
    "ks_cp3o",
    "ks_cp3o_delta",
]

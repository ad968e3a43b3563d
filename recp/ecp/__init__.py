"""The functions of the R package ecp 3.1.6, with its defaults, keys and 1-based values."""

from recp.ecp._agglo import e_agglo
from recp.ecp._distances import get_between, get_within
from recp.ecp._divisive import e_divisive

__all__ = ["e_agglo", "e_divisive", "get_between", "get_within"]

"""Series with known changes, and the papers' two real data sets."""

from recp.datasets._real import load_acgh, load_djia
from recp.datasets._simulated import make_changes

__all__ = ["load_acgh", "load_djia", "make_changes"]

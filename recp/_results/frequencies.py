"""What `recp.cohort` returns."""

from typing import TYPE_CHECKING, ClassVar

import numpy as np
import pandas

from recp._base import checks
from recp._results.report import cohort_plot, plots

if TYPE_CHECKING:
    from matplotlib.axes import Axes

VALUES = ("levels", "calls")


# Pickles name this class by its path, so a move needs an entry in `_base/moved.py`.
class Frequencies(pandas.DataFrame):
    """The shares of gains and losses along the genome. Any part of it is a plain data frame."""

    _metadata: ClassVar[list[str]] = ["_runs", "_names", "_segments"]

    @classmethod
    def of(
        cls,
        shares: pandas.DataFrame,
        runs: pandas.DataFrame,
        names: list[str],
        segments: pandas.DataFrame,
    ) -> "Frequencies":
        """``runs`` has ``chromosome``, ``start``, ``end``, a ``call`` from −2 to 2, and the place
        of its ``sample`` in ``names``. ``segments`` is alike, with calls in words and a ``level``.
        """
        frame = cls(shares)
        frame._runs, frame._names, frame._segments = runs, names, segments
        return frame

    def matrix(self, values: str = "levels") -> pandas.DataFrame:
        """Regions × samples, of ``"levels"`` or ``"calls"``; NaN where a sample has no probes.

        No sample changes within a region. The index is its ``chromosome``, ``start`` and ``end``.
        """
        column = checks.choice("values", values, VALUES).removesuffix("s")
        if not hasattr(self, "_segments"):
            raise ValueError("An earlier recp stored this cohort without its segments. Remake it.")
        is_whole, parts = self["start"].dtype.kind == "i", []
        for name, own in self._segments.groupby("chromosome", sort=False):
            edges = np.union1d(own["start"], own["end"])
            firsts, stops = (np.searchsorted(edges, own[end]) for end in ("start", "end"))
            rows = np.full((len(edges) - 1, len(self._names)), -1)
            for row, sample in enumerate(own["sample"]):
                rows[firsts[row] : stops[row], sample] = row
            edges = edges.astype(np.int64) if is_whole else edges
            places = {"chromosome": name, "start": edges[:-1] + is_whole, "end": edges[1:]}
            index = pandas.MultiIndex.from_frame(pandas.DataFrame(places))
            cells = np.append(own[column].to_numpy(), np.nan)[rows]
            parts.append(pandas.DataFrame(cells, index, self._names)[(rows >= 0).any(axis=1)])
        return pandas.concat(parts)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the shares in ``ax``, which is returned, and each sample's calls under it."""
        picture = picture_of(self)
        return cohort_plot.draw(plots.axes(ax, picture.height), picture)


def picture_of(frequencies: Frequencies) -> cohort_plot.Picture:
    return cohort_plot.Picture.of(frequencies, frequencies._runs, frequencies._names)

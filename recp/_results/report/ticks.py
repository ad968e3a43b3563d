"""Ticks that fit the width at which an axis is drawn. Importing this imports Matplotlib."""

from typing import Any

from matplotlib import dates, ticker

_NARROW = 5  # Inches. Matplotlib's own number of dates needs so many.
_INCHES_OF_YEAR, _INCHES_OF_LABEL = 0.45, 1.1


def _inches(axis: Any) -> float:
    return float(axis.axes.bbox.width / axis.axes.figure.dpi)


class Dates(dates.AutoDateLocator):
    def get_locator(self, dmin: Any, dmax: Any) -> Any:
        inches, fitting = _inches(self.axis), dates.AutoDateLocator()
        if inches < _NARROW:  # With fewer, some spans have no round interval.
            most = dict.fromkeys(fitting.maxticks, max(int(inches / _INCHES_OF_YEAR), 5))
            fitting = dates.AutoDateLocator(minticks=2, maxticks=most | {dates.DAILY: 6})
        self.minticks, self.maxticks = fitting.minticks, fitting.maxticks
        return super().get_locator(dmin, dmax)


class LabelledRows(ticker.MaxNLocator):
    def tick_values(self, vmin: float, vmax: float) -> Any:
        self.set_params(nbins=min(max(int(_inches(self.axis) / _INCHES_OF_LABEL), 2), 6))
        return super().tick_values(vmin, vmax)

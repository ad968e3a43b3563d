"""The one result type of all detectors."""

from typing import TYPE_CHECKING, Any

import numpy as np

from recp._base import checks
from recp._base.types import Change, Floats, Ints
from recp._base.words import NOT_PERMUTED
from recp._results.findings import Findings
from recp._results.report import diagnostics, genome, plots, series_plot, tables, text
from recp._results.report.summary import Summary
from recp._results.stored import documents, pickles

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ROWS_SHOWN = 60  # As many as pandas prints.


class Result:
    """The changes that a detector found. Detectors make these; do not construct one.

    Examples
    --------
    >>> X, _ = recp.datasets.make_changes([100, 100], size=4)
    >>> result = recp.divisive(X)
    >>> result.change_points, result.p_values
    (array([100]), array([0.005]))
    >>> result.segments()[["start", "end", "length"]]
       start  end  length
    0      0  100     100
    1    100  200     100
    """

    def __init__(self, findings: Findings) -> None:
        self._findings = findings

    @property
    def method(self) -> str:
        """The name of the detector."""
        return self._findings.method

    @property
    def settings(self) -> dict[str, Any]:
        """The options as used. Passing them back to the detector repeats the run.

        A function given as ``penalty``, and the values of ``groups`` or ``covariates``, must be
        given again.
        """
        return self._findings.decided.settings()

    @property
    def change_points(self) -> Ints:
        """The 0-based first row of each new segment, in increasing order; never 0 or n."""
        return self._findings.callers_rows

    @property
    def regimes(self) -> "Result":
        """The stretches that differ, as a description: a `Result` of its own.

        Where volatility clusters, these are the changes found if that is not allowed for.
        Where the series follows a curve or wanders, they are its straight pieces, or its levels if
        it comes back. The tested changes are always among their edges, and otherwise they are the
        only ones. The other edges promise nothing about false alarms.
        """
        regimes = self._findings.regimes
        return self if regimes is None else Result(regimes)

    @property
    def order_found(self) -> Ints:
        """The change points in the order in which they were found, or the clearest first."""
        return self._findings.series.original([change.row for change in self._findings.found])

    @property
    def p_values(self) -> Floats:
        """The p-value of each change point; NaN where no test was made."""
        return self._findings.p_values

    @property
    def statistics(self) -> Floats:
        """The statistic of each change point. Values from different views do not compare."""
        return self._findings.statistics

    @property
    def views(self) -> list[str]:
        """What found each change point: a view of the data, or the window statistic.

        The background's model finds a ``"step"``, a ``"kink"``, either end of a ``"ramp"``, a
        break in a ``"coefficient"``, one in ``"dynamics"`` or in a ``"season"``, either end of a
        ``"constant"`` stretch, or a change in ``"correlation"`` or in ``"volatility"`` that
        clusters. The other names are those of the ranks' scans, such as ``"spread"``; or
        ``"shape"``, where a series repeats one shape and then another.
        """
        return self._findings.views

    @property
    def labels(self) -> Any:
        """The pandas index's value at each change point; the row number if there was none."""
        return self._findings.labels

    @property
    def rejected(self) -> Change | None:
        """The candidate whose test ended the search: ``row, p_value, statistic, view``."""
        return self._findings.callers_rejected

    @property
    def membership(self) -> Ints:
        """The segment of each row, counted from 0; −1 for a row that was dropped."""
        series = self._findings.series
        lengths = np.diff(series.bounds(self._findings.rows))
        return series.spread(np.repeat(np.arange(len(lengths)), lengths), -1)

    @property
    def block_size(self) -> int:
        """The length of the blocks that were permuted.

        By default the ranks permute the background's innovations: singly if the noise is
        independent, in pairs if it is autocorrelated, and in long blocks if volatility clusters.
        """
        return self._findings.decided.block_size

    @property
    def block_reason(self) -> str:
        """The serial dependence that was found, or else why the blocks have that length."""
        return str(self._findings.details.get("block_reason", NOT_PERMUTED))

    @property
    def searches(self) -> list[tuple[int, int, str]]:
        """``(start, end, "exact" or "fast")`` of each stretch of rows that was scanned."""
        original = self._findings.series.original
        scanned = self._findings.details.get("scanned", [])
        return [(int(original(a)), int(original(b - 1)) + 1, kind) for a, b, kind in scanned]

    def to_frame(self) -> "pandas.DataFrame":
        """One row per change point: ``index``, ``label``, ``p_value``, ``statistic``, ``view``.

        Last comes its ``kind``: ``"level"``, ``"slope"``, ``"volatility"``, ``"correlation"``,
        ``"season"``, ``"dynamics"``, ``"coefficients"``, or ``"distribution"`` for whatever else
        the ranks see.
        """
        return tables.changes(self._findings)

    def summary(self) -> Summary:
        """The tables for a paper: the changes with their sizes, and the segments' estimates.

        It prints as text or HTML, and has ``to_latex()``, ``to_markdown()``, and ``to_frame()``
        for the changes or ``to_frame("segments")``.

        A size is that of the column that moved most, which ``measure`` names: after less before,
        or for volatility the ratio of standard deviations. Its standard error takes the changes as
        known. It is the background's for a step, a kink or a coefficient, and otherwise Newey and
        West's. A change in a season, in dynamics or in the distribution has words and no size.
        """
        return Summary({None: self._findings})

    def to_json(self) -> str:
        """The result without its data, as text that `recp.load` reads back from a file."""
        return documents.to_json(self._findings)

    def segments(self, estimator: str = "auto") -> "pandas.DataFrame":
        """One row per segment: ``start``, ``end`` (exclusive), ``length``, and summaries.

        The summaries are ``mean_NAME`` and ``sd_NAME`` for each column. With a pandas index,
        ``first`` and ``last`` hold the labels of the segment's own first and last rows.
        ``length`` leaves out dropped rows. With a trend, ``slope_NAME`` is its mean rise in
        one row; or the rate of growth, if the background is in logarithms.

        With covariates, ``coef_TERM`` and ``se_TERM`` follow for ``intercept`` and for each
        covariate, or ``coef_NAME:TERM`` for several columns. Each segment has its own regression,
        which allows for the background and for heavy tails. The standard errors take the changes
        as known. On a trend the intercept is the segment's mean, and has none. What a segment
        cannot measure is NaN.

        Last come the correlations, of normal scores and without any trend or season:
        ``correlation_A~B`` for each pair of two to four columns, or for more their mean,
        ``correlation``.

        With ``estimator="ols"``, and always for `bai_perron`, ``coef_`` and ``se_`` are instead
        those of ordinary least squares on the data as given, also without covariates. The errors
        are Newey and West's, with Bartlett's weights over ⌊4(n/100)^(2/9)⌋ lags for a segment of n
        rows, and no correction for small samples. With ``fixed`` covariates all segments form one
        regression, and n counts all rows. Rows with a missing cell are left out.
        """
        if checks.choice("estimator", estimator, ("auto", "ols")) == "ols":
            return tables.least_squares_segments(self._findings)
        return tables.segments(self._findings)

    def fitted(self) -> Any:
        """The background of each row: the level or trend with its changes, and the season.

        A trend is smoothed from all rows, so a walk's follows the data closely. The effect of any
        covariates is included. It has the shape of the data, and their index if they had one. A
        dropped row gets NaN.
        """
        findings = self._findings
        return tables.shaped_like_data(findings.series, findings.fitted("fitted()").values)

    def innovations(self) -> Any:
        """Each row less its prediction from the rows before, given the background and its changes.

        They are shaped like `fitted`, and should be nearly independent. They are in the data's
        units, or in logarithms or square roots if the background is. For independent rows at a
        level they are the data less `fitted`. A missing cell gets NaN, as does a value that was
        only carried forward.
        """
        findings = self._findings
        return tables.shaped_like_data(findings.series, findings.innovations("innovations()"))

    def confidence_intervals(self, level: float = 0.95) -> Ints:
        """For each change point, the first and the last row at which it may lie.

        The coverage is approximate, and supposes that the change and its neighbours are real.
        """
        return self._findings.callers_intervals(checks.level(level))

    def explain(self, level: float | None = 0.05) -> "pandas.DataFrame":
        """For each change, which columns moved and how, largest effect first.

        ``kind`` is ``"location"``, ``"scale"`` or ``"dependence"`` (on the column ``partner``).
        ``effect`` is Cohen's d of normal scores, of the values or of their distances from the
        median, or Cohen's q of correlations. ``before`` and ``after`` are the median, the
        standard deviation or the rank correlation. Normal scores cannot tell how far apart two
        levels are once they hardly overlap, so from an effect of 2 on it is the step in standard
        deviations, if that is more.

        With a trend there is also the kind ``"slope"``, and ``"location"`` is the step in
        the trend; both are measured against the noise, and the other kinds on `innovations`.
        Seasons and covariates are taken out first. The kind ``"coefficient"`` is that of the
        covariate ``partner``, and its effect is the Cohen's d that would be as significant.
        A correlation needs 15 rows on each side.

        Effects within the noise at ``level`` are left out, except for a change's largest;
        None keeps all. That is a screen and no test, as the changes were fitted to the data.
        """
        return tables.explanation(self._findings, None if level is None else checks.level(level))

    @property
    def fit(self) -> Floats:
        """`agglomerative` only: S = Σ Q with 0, 1, 2, … changes, before any penalty."""
        return self._findings.merges.fit.copy()

    @property
    def merges(self) -> "pandas.DataFrame":
        """`agglomerative` only: the merges in order.

        Each joins the rows from ``start`` to ``boundary`` with those from there to ``end``,
        and leaves ``fit``.
        """
        return tables.merge_table(self._findings)

    @property
    def partitions(self) -> "pandas.DataFrame":
        """`bai_perron` only: ``rss``, ``bic`` and ``change_points`` for each number of changes.

        ``exact`` says that no other partition has a smaller residual sum of squares.
        """
        return tables.partition_table(self._findings)

    def cut(self, n_changes: int) -> "Result":
        """`agglomerative` and `bai_perron`: the result with this many changes, at once."""
        findings, n_changes = self._findings, checks.whole("n_changes", n_changes, 0)
        if "partitions" in findings.details:
            if n_changes > (most := len(findings.partitions.breaks) - 1):
                raise ValueError(
                    f"The partitions have at most {most} changes, not n_changes={n_changes}. "
                    "Run again with a larger max_changes or a smaller min_size."
                )
        elif n_changes > (most := len(findings.merges.removed)):
            raise ValueError(
                f"The initial clusters allow at most {most} changes, not "
                f"n_changes={n_changes}. Run again with a smaller min_size or a finer member."
            )
        if "cuts" in findings.held:
            return Result(documents.stored_cut(findings, n_changes))
        return Result(findings.cut(n_changes))

    @property
    def trace(self) -> Floats:
        """`sliding_window` only: the statistic at each row; NaN where the windows do not fit."""
        return self._findings.series.spread(self._findings.traces.raw, np.nan)

    @property
    def filtered_trace(self) -> Floats | None:
        """`sliding_window` only: `trace` after its matched filter, if that was used."""
        filtered = self._findings.traces.filtered
        return None if filtered is None else self._findings.series.spread(filtered, np.nan)

    @property
    def threshold(self) -> float:
        """`sliding_window` only: the height that a peak must exceed."""
        return self._findings.threshold

    def with_threshold(self, threshold: float) -> "Result":
        """`sliding_window` only: the result for another threshold, without computing again."""
        return Result(self._findings.with_threshold(checks.number("threshold", threshold)))

    @property
    def purity(self) -> float | None:
        """`copy_number` only: the share of tumour cells; None if it is not known."""
        return self._findings.details.get("purity")

    @property
    def ploidy(self) -> float | None:
        """`copy_number` only: the tumour's mean copy number; None if it is not known."""
        return self._findings.details.get("ploidy")

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        columns: Any = None,
        intervals: bool = True,
        profile: bool | None = None,
    ) -> "Axes":
        """Draw the series with its background, regimes and changes.

        A few columns get a panel each, under ``ax``; many become a heat map. Where the spread
        changes, a band shows two standard deviations on each side. A ramp is shaded between its
        ends. With covariates, each coefficient's path follows, with two standard errors; and
        so does a correlation's, if it changed. Tested changes are solid, and other edges dotted.

        Parameters
        ----------
        ax
            Where to draw; by default in a new figure. It is returned.
        columns
            The name of a column to draw, or a list of them; by default all.
        intervals
            Shade each change's 95% interval.
        profile
            Add `plot_profile` underneath; by default for `sliding_window` only.
        """
        self._findings.data("plot()")
        profile = self.method == "sliding_window" if profile is None else profile
        is_genome = self._findings.details.get("copy_number") and columns is None
        height = (
            genome.height(self._findings)
            if is_genome
            else series_plot.height(self._findings, columns)
        )
        ax = plots.axes(ax, height + 1.5 * profile)
        below = plots.stacked(ax, [height, 1.8])[1] if profile else None
        if is_genome:
            last = genome.draw_genome(ax, self._findings)
        else:
            last = series_plot.draw_series(ax, self._findings, columns, intervals)[-1]
        if below is not None:
            plots.stack(last, self.plot_profile(below))
        return ax

    def plot_diagnostics(self, *, columns: Any = None) -> "Figure":
        """Draw the background, the `innovations`, their autocorrelation and normal quantiles.

        Autocorrelation outside the grey 95% band is something that the background has missed.
        That of the innovations' sizes shows a spread that changes or clusters.

        Parameters
        ----------
        columns
            The name of a column to draw, or a list of them; by default up to the first four.
        """
        return diagnostics.draw_diagnostics(self._findings, columns)

    def plot_profile(self, ax: "Axes | None" = None) -> "Axes":
        """Draw Q for each cut between a change's neighbours, or `sliding_window`'s traces."""
        self._findings.data("plot_profile()")
        draw = plots.draw_traces if self.method == "sliding_window" else plots.draw_profiles
        return draw(plots.axes(ax), self._findings)

    def plot_dendrogram(self, ax: "Axes | None" = None, *, clusters: int = 40) -> "Axes":
        """`agglomerative` only: draw the merges of the last ``clusters`` clusters."""
        merges, series = self._findings.merges, self._findings.data("plot_dendrogram()")
        clusters = checks.whole("clusters", clusters, 2)
        ax = plots.axes(ax)
        return plots.draw_dendrogram(ax, series, merges, clusters, len(self._findings.rows))

    def __repr__(self) -> str:
        return text.report(self._findings, _ROWS_SHOWN)

    def _repr_html_(self) -> str:
        return text.html_report(self._findings, _ROWS_SHOWN)

    def __getstate__(self) -> dict[str, Any]:
        return pickles.to_state(self._findings)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._findings = pickles.from_state(state)


Result.__module__ = "recp"  # Pickles name the class by its public path.


def findings_of(result: Result) -> Findings:
    """For the front ends, which show more than the public methods give."""
    return result._findings

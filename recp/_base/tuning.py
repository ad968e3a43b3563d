"""The default's tuning values: what weighs one explanation against another.

A penalty is in nats, the logarithm of the prior odds against something. "Measured" values were set
on seeds below 5000 of the benchmark that is named. Bounds on time, memory and rounding, the grids
of the bank, and the rules that read how a series was recorded stand beside their code.
"""

from typing import NamedTuple


class LevelShares(NamedTuple):
    """Of ``level``, unless the rows are exchangeable: then the ranks have all of it."""

    breaks: float = 0.6
    ranks: float = 0.1
    volatility: float = 0.1
    correlation: float = 0.1
    season: float = 0.05
    dynamics: float = 0.05


class Tuning(NamedTuple):
    # The prior over backgrounds. Measured: `history` and `ordinary`.
    #: White noise, AR(1), AR(1) in white noise, a cycle, and a moving average.
    memories: tuple[float, ...] = (0.5, 0.3, 0.08, 0.08, 0.04)
    #: None, a line, a walk, one with a drift, one with a wandering drift, and two kinds of curve.
    drifts: tuple[float, ...] = (0.9, 0.1, 0.07, 0.07, 0.04, 0.07, 0.05)
    #: Times the weight of independent rows at a level, since weak steps look like a faint memory.
    #: Measured: `accuracy shared` against the false alarms on faint walks.
    independent: float = 10.0
    #: The least variance that a walk gathers over the series, in the noise's. Below it, steps win.
    faint: float = 40.0
    #: The fewest times that a slow autoregression comes back; else it cannot be told from a walk.
    returns: float = 25.0
    #: The prior counts for so many columns, against what the other columns show.
    kinship: float = 2.0
    #: For square roots or logarithms: Schwarz's penalty for one parameter at 400 rows.
    power: float = 3.0
    #: In each row, if their origin is not 0. The spread then varies by half with the level.
    origin: float = 0.04
    #: For a period that is customary; and for any other, beside the logarithm of the rows.
    customary: float = 4.0
    unusual: float = 8.0
    #: For each step among independent rows that an undated season would explain: a few steps in
    #: turn are steps, and many are a season.
    in_turn: float = 5.0

    # The prior over breaks. Measured: `history` against `ordinary`.
    #: A step has 1 − ramp.
    ramp: float = 0.4
    kink: float = 0.4
    #: Of a ramp, as a share of the rows. A wider one is two kinks.
    widest: float = 0.12
    #: For fitting the width of a size's prior: about the logarithm of the decades it may span.
    size: float = 1.5
    #: More for each break in the search, since enough of them can mimic any background.
    doubt: float = 1.0
    #: Less, if steps leave independent rows, for each that turns back, and 1.5 times for one alone.
    #: Those that go on may trace a curve. Measured: `accuracy` against the curves of `ordinary`.
    relief: float = 2.0
    #: That and the width itself, for a borderline change.
    usual_size: float = 3.0
    #: Times the median move: how far one or two rows may lie from their neighbours.
    outlier: float = 2.5

    # The tests.
    shares: LevelShares = LevelShares()
    #: How far chance stays under Markov's bound for a step of volatility. Measured: the false
    #: alarms of `ordinary`.
    slack: float = 2.5
    #: A background's lasting shocks are no heavier than Student's with these degrees of freedom.
    #: With fewer, a walk absorbs the events of `history`.
    freedom: float = 10.0
    #: For a season that breaks, since all evolve in more ways than a peak describes. Measured:
    #: the false alarms on the evolving seasons of `ordinary`.
    abrupt: float = 8.0
    #: On the plotted scale, a move counts if it explains this share of the variance.
    large: float = 0.15
    #: And if both its sides last for this share of the rows: skewed noise has spikes that large.
    lasting: float = 0.05
    #: A lead that no further fitting makes up, or chance gives: odds of 160,000 to 1.
    decisive: float = 12.0
    #: A change of dynamics is tried if chance would give it at one row in a series of e^this; some
    #: 60 rows are as good as independent.
    dynamics: float = 9.0
    #: For a change of a repeated shape: its energy in σ, times the gap in mean rank, which is
    #: 0.5 at most. Measured: `recordings`, where the strides of one gait vary by up to this much.
    shape: float = 1.6
    #: The prior weight of clustering. Measured: less lets GARCH in 200 rows raise false alarms,
    #: and more doubts true steps of spread.
    clustering: float = 0.5

    # The ranks' scan. Measured: `accuracy everyday` against `shared`.
    #: −log of the chance that one cut of the whole series gets: a score of 1 is then borderline.
    cut: float = 8.0
    #: More for an interval, whose two free ends have more ways to fit noise.
    interval: float = 1.5
    #: At 0 every octave of lengths would get the same share of the level.
    tilt: float = 0.25
    #: A change with less log-likelihood between its neighbours is explained by them.
    support: float = 6.0

    # The sketch. People mark what is large beside the picture. Measured: `history`.
    #: An edge must lower log(the residual squares + ``grain`` × all squares) by ``piece``.
    piece: float = 0.25
    grain: float = 0.03


TUNING = Tuning()

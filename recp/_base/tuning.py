"""The default's tuning values: what weighs one explanation against another.

A charge is in nats, the logarithm of the prior odds against something. "Measured" values were set
on seeds below 5000 of `benchmarks.ordinary`, against the benchmark that is named. Bounds on time,
memory and rounding, and the rules that read how a series was recorded, stand beside their code.
"""

from typing import NamedTuple

#: The length of series for which the charges and the favour are given.
USUAL_ROWS = 400


class Tuning(NamedTuple):
    # The charges for the parts of a background.
    #: A line also pays for its slope's prior, so this only breaks ties.
    line: float = 1.0
    #: Each comes on top of the line's. Measured: less loses kinks, and more lets an autoregression
    #: with kinks pass for a walk or a curve.
    walk: float = 2.5
    smooth: float = 3.0
    #: Times log(rows), for each lag. Schwarz's would be 0.5; the prior of a partial autocorrelation
    #: takes the rest (`Model.stream_scores`).
    lag: float = 0.4
    #: Schwarz's charge for one parameter, at USUAL_ROWS: a season's evolution, or a power.
    parameter: float = 3.0
    #: For volatility's two parameters, which are bounded and so cost less than Schwarz's.
    clustering: float = 4.0
    #: For fitting the prior variance of a harmonic or a shift: about the logarithm of the decades
    #: that it may span.
    size: float = 1.5

    # The favour for steps. Measured: `accuracy shared` against the false alarms on faint walks.
    #: For a level over any trend, and more if its rows are independent.
    level: float = 4.0
    independent: float = 3.0
    #: In the noise's variance: how much more a series may vary before that favour fades.
    faint: float = 0.7
    #: For a broken line over a curve. Measured: `accuracy everyday` against false alarms on curves.
    bent: float = 0.8
    #: A kink's width, as a share of the rows. Measured: on curves they are mostly wider.
    sharp: float = 0.02
    #: Of two neighbours of one size, the chance that the second undoes the first.
    undoing: float = 0.8

    # The tests.
    #: A shift needs log(1/level) less this. By Markov's inequality 0 would hold the level, were the
    #: priors right; measured, 1 still does.
    lenience: float = 1.0
    #: More for each step of spread, if volatility clusters. Measured: stochastic volatility
    #: seldom gives a step more.
    doubt: float = 2.0
    #: A lead that no further fitting makes up, or chance gives: odds of 160,000 to 1.
    decisive: float = 12.0
    #: A change of dynamics is tried if chance would give it at one row in a series of e^this; some
    #: 60 rows are as good as independent.
    dynamics: float = 9.0
    #: For a change of a repeated shape: its energy in σ, times the gap in mean rank, which is
    #: 0.5 at most. Measured: `recordings`, where the strides of one gait vary by up to this much.
    shape: float = 1.6
    #: The gain that shows clustering, with steps of spread or none. Measured: at 2, GARCH in 200
    #: rows raises 17% false alarms; at 1, true steps of spread are doubted.
    clustered: float = 1.3
    #: Below this autocorrelation, dependence counts as brief: it fades within ten rows.
    brief_memory: float = 0.9

    # The ranks' scan. Measured: `accuracy everyday` against `shared`.
    #: −log of the chance that one cut of the whole series gets: a score of 1 is then borderline.
    cut: float = 8.0
    #: More for an interval, whose two free ends have more ways to fit noise.
    interval: float = 1.5
    #: At 0 every octave of lengths would get the same share of the level.
    tilt: float = 0.25
    #: A change with less log-likelihood between its neighbours is explained by them.
    support: float = 6.0

    #: The share of the sum of squares that an edge of a regime must explain. People mark what is
    #: large beside the picture.
    piece: float = 0.02


TUNING = Tuning()

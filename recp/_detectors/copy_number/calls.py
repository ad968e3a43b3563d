"""Which segments are gained or lost, and their whole copies. The rules are recp's own."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from recp._base.types import Floats, Ints
from recp._detectors.copy_number.alleles import Alleles, with_dna
from recp._detectors.copy_number.neutral import neutral_level
from recp._detectors.copy_number.purity import (
    OTHER_PLOIDY,
    OTHER_PURITY,
    Evidence,
    Solution,
    best_solutions,
)
from recp._detectors.copy_number.sex import Sex, chromosome_kinds, is_pseudoautosomal, sex_of
from recp._detectors.copy_number.states import BROAD, Segments, States, measured, weighted_median
from recp._input.samples import Known
from recp._results.report.calls import CALLS, UNCERTAIN

#: What one copy of two is worth in a pure sample; and the most that it may be measured as.
_PURE_STEP, _MOST_STEP = 0.5, 0.6
#: In copies from two: halfway to none, and halfway from four to five.
_DEEP, _AMPLIFIED = -1.5, 2.5
#: Without a purity, no deep loss or amplification lies nearer than this to the neutral level, and
#: nothing so far from it is neutral. It is CNVkit's threshold for four copies.
_FAR = 0.7
#: With one, a change of fewer copies than the first is never called, and of the second always.
_CALLED_COPIES = np.array([0.25, 0.5])
#: A state so near to the neutral level is that level, as a note or a user has rounded it.
_ROUNDING = 0.05
_CLEAR_ERRORS = 3
_MANY_BETWEEN = 0.25  # Of the probes: the solution is then in doubt.
_NO_PURITY = "Too little is altered to tell the purity, so copies are counted as in a pure sample."


class Calls(NamedTuple):
    #: One of `CALLS`, or `UNCERTAIN`, for each segment.
    names: list[str]
    notes: list[str]
    neutral: float
    purity: float | None
    ploidy: float | None
    #: Those of `Result.segments` that follow the calls.
    columns: dict[str, Any]


class Limits(NamedTuple):
    """From the neutral level: where each call begins."""

    deep: float
    loss: float
    gain: float
    amplified: float

    def codes(self, shifts: Floats) -> Ints:
        """From −2 to 2."""
        lost, gained = shifts <= self.loss, shifts >= self.gain
        return gained * (1 + (shifts > self.amplified)) - lost * (1 + (shifts < self.deep))


def call_segments(
    ratios: Floats,
    bounds: Ints,
    chromosomes: Sequence[Hashable],
    baf: Floats | None = None,
    *,
    known: Known | None = None,
    levels: Floats | None = None,
    positions: Floats | None = None,
    aimed: np.ndarray | None = None,
) -> Calls:
    """``chromosomes`` and ``levels`` are the segments'. ``aimed`` marks the probes in genes."""
    known, segments = known or Known(), measured(ratios, bounds)[0]
    # A few probes may agree by chance, and are then no surer for it.
    quietness = np.maximum(
        weighted_median(segments.spreads, segments.lengths) / segments.spreads, 1
    )
    means = segments.means if levels is None else levels
    segments = segments._replace(means=means, variances=segments.variances * quietness**2)
    kinds = _kinds(chromosomes, bounds, positions)
    autosomal = kinds == ""
    states = States.of(segments.taken(autosomal))
    alleles = None if baf is None else Alleles.of(with_dna(baf, segments))
    fractions = None if alleles is None else alleles.fractions(bounds, segments.shifts)
    evidence = Evidence.of(segments, fractions, states.scatter)
    neutral, notes = neutral_level(states, known)
    solutions: list[Solution] = []
    is_told = known.purity is not None  # Whether anything says how pure the sample is.
    if fractions is not None:
        is_altered = (
            _significant(states, neutral)[states.labels] | (fractions.minor < 0.5)[autosomal]
        )
        is_told |= bool(np.average(is_altered, weights=segments.lengths[autosomal]) >= BROAD)
        assumed = known if is_told else replace(known, purity=1)
        solutions, notes = best_solutions(evidence.taken(autosomal), assumed), []
    elif is_told:
        anchored = known if known.ploidy else replace(known, neutral=neutral)
        solutions = best_solutions(evidence.taken(autosomal), anchored, may_double=False)
    solution = solutions[0] if solutions else None
    if solution and known.neutral is None:
        neutral = _neutral_of(solution, evidence.taken(autosomal))

    # Off a panel's baits, Y has hardly any reads in either sex.
    baited, stray = None, np.zeros(len(kinds), bool)
    if aimed is not None and (own := aimed & np.repeat(kinds == "Y", segments.lengths)).any():
        baited, stray = np.median(ratios[own]) - neutral, (kinds == "Y") & ~_mostly(aimed, bounds)
    shifts, sex = _from_usual(segments.means - neutral, segments.lengths, kinds, known.sex, baited)
    shifts[stray] = 0
    notes += [sex.note] if sex else []
    limits = _limits(states, neutral)
    if solution and is_told:
        limits = _in_copies(limits, solution, evidence.taken(autosomal), neutral)
    names = _names(segments._replace(means=shifts), autosomal, states, neutral, limits)
    if solution is None:
        return Calls(names, notes, neutral, None, known.ploidy, {})

    evidence = evidence._replace(levels=np.where(autosomal, evidence.levels, neutral + shifts))
    columns = _whole_copies(solution, evidence, kinds, sex)
    if fractions is None:
        columns = {"copy_number": columns["copy_number"]}
    ploidy, told = _described(solutions, evidence.taken(autosomal), known)
    notes.append(told if is_told else _NO_PURITY)
    purity = solution.purity if is_told else None
    return Calls(names, notes, neutral, purity, known.ploidy or round(ploidy, 2), columns)


def calls_by_threshold(
    levels: Floats, lengths: Floats, chromosomes: Sequence[Hashable], threshold: float
) -> list[str]:
    """For segments without their probes. Deep losses and amplifications are a pure tumour's."""
    kinds = _kinds(chromosomes, np.arange(len(levels) + 1), None)
    shifts = _from_usual(levels, lengths, kinds, None)[0]
    deep, amplified = np.log2(1 + _PURE_STEP * np.array([_DEEP, _AMPLIFIED]))
    return [
        CALLS[2 + code] for code in Limits(deep, -threshold, threshold, amplified).codes(shifts)
    ]


def _kinds(chromosomes: Sequence[Hashable], bounds: Ints, positions: Floats | None) -> np.ndarray:
    """Of each segment, as `chromosome_kinds` has them; or "P", a pseudoautosomal part of X."""
    kinds = chromosome_kinds(chromosomes, None if positions is None else positions[bounds[1:] - 1])
    if (kinds != "").all():  # There is nothing to compare them with.
        kinds[:] = ""
    if positions is not None:
        kinds[(kinds == "X") & _mostly(is_pseudoautosomal(positions), bounds)] = "P"
    return kinds


def _mostly(flags: np.ndarray, bounds: Ints) -> np.ndarray:
    return np.asarray(2 * np.add.reduceat(flags.astype(int), bounds[:-1]) > np.diff(bounds))


def _neutral_of(solution: Solution, evidence: Evidence) -> float:
    """Where the segments with the neutral copies do lie, if there are any."""
    copies = solution.copies(evidence)
    if not (own := (copies.total == solution.neutral_copies) & ~copies.between).any():
        return float(solution.level(solution.neutral_copies))
    return float(np.average(evidence.levels[own], weights=evidence.lengths[own]))


def _from_usual(
    shifts: Floats, lengths: Any, kinds: np.ndarray, given: str | None, baited: float | None = None
) -> tuple[Floats, Sex | None]:
    """How far each segment lies from its usual copies. ``baited`` is the level of Y's baits."""
    shifts = np.where(kinds == "M", 0, shifts)
    x, y = (
        weighted_median(shifts[own], lengths[own]) if own.any() else None
        for own in (kinds == "X", kinds == "Y")
    )
    if x is None and y is None:
        return shifts, None
    sex = sex_of(x, y if baited is None else baited, given)
    shifts[kinds == "X"] -= sex.x
    shifts[kinds == "Y"] = 0 if sex.y is None else shifts[kinds == "Y"] - sex.y
    # Both sexes have two copies there, but a reference or an aligner may treat them as X.
    shifts[kinds == "P"] -= shifts[kinds == "P"].clip(min(sex.x, 0), max(sex.x, 0))
    return shifts, sex


def _significant(states: States, neutral: float) -> np.ndarray:
    """Whether each state is another than the neutral one.

    Edges are chosen where the probes stand out, so Schwarz's criterion counts two beside the state.
    """
    shifts = states.values - neutral
    # Scatter counts, but only so far that enough probes still tell a small change.
    variances = states.segments.variances
    precisions = np.bincount(
        states.labels, 1 / (variances + np.minimum(states.scatter**2, variances))
    )
    found = shifts**2 * precisions > 3 * np.log(states.probes.sum())
    nearest = np.abs(shifts).argmin()
    found[nearest] &= abs(shifts[nearest]) > _ROUNDING
    return np.asarray(found)


def _limits(states: States, neutral: float) -> Limits:
    """A gain begins at the lowest segment of a state that is gained, and a loss likewise."""
    significant, sides = _significant(states, neutral), np.sign(states.values - neutral)
    shifts, side = states.segments.means - neutral, (significant * sides)[states.labels]
    loss = shifts[(side < 0) & (shifts < 0)].max(initial=-_FAR)
    gain = shifts[(side > 0) & (shifts > 0)].min(initial=_FAR)
    # The deepest broad loss is of one copy, as shallower ones are in only some of the cells. Arrays
    # record gains as smaller than losses, so the commonest gain has no say in what is deep.
    steps = np.exp2((states.values - neutral).clip(-50, 50)) - 1
    shares = states.probes / states.probes.sum()
    broad = significant & (shares >= BROAD)
    losses = -steps[broad & (steps < 0) & (steps >= -_MOST_STEP)]
    gains = np.where(broad & (steps > 0), shares, 0)
    step = max(losses.max(initial=0), steps[gains.argmax()] * gains.any()) or _PURE_STEP
    deep = np.log2(1 + max(_DEEP * losses.max() if len(losses) else -1, -_MOST_STEP))
    amplified = np.log2(1 + _AMPLIFIED * min(step, _PURE_STEP))
    return Limits(min(deep, -_FAR), loss, gain, max(amplified, _FAR))


def _in_copies(limits: Limits, solution: Solution, evidence: Evidence, neutral: float) -> Limits:
    """What is deep or amplified follows the whole copies, as the fractions have a say in those."""
    usual, totals = solution.neutral_copies, solution.copies(evidence).total
    ends = np.array([2 + _DEEP, usual * (2 + _AMPLIFIED) / 2])
    below, above, (deep, amplified) = (
        solution.level(copies) - solution.level(usual)
        for copies in (usual - _CALLED_COPIES, usual + _CALLED_COPIES, ends)
    )
    within = evidence.levels[(totals > ends[0]) & (totals < ends[1])] - neutral
    loss, gain = np.clip(limits.loss, *below[::-1]), np.clip(limits.gain, *above)
    return Limits(within.min(initial=deep), loss, gain, within.max(initial=amplified))


def _names(
    segments: Segments, autosomal: np.ndarray, states: States, neutral: float, limits: Limits
) -> list[str]:
    """The means of the ``segments`` are their shifts from the usual level."""
    shifts, codes = segments.means, limits.codes(segments.means)
    clear = shifts**2 > _CLEAR_ERRORS**2 * segments.variances
    clear[autosomal] |= _significant(states, neutral)[states.labels]
    if not autosomal.all():  # Their usual level is itself an estimate, so a state must tell too.
        together = States.of(segments)
        own = _significant(together, together.values[np.abs(together.values).argmin()])
        signs = np.sign(shifts).astype(int) * own[together.labels] * (np.abs(shifts) > _ROUNDING)
        far = np.abs(shifts) >= _FAR
        codes = np.where(autosomal | far, codes, signs * np.maximum(np.abs(codes), 1))
        clear[~autosomal] |= signs[~autosomal] != 0
    return [
        CALLS[2 + code] if sure or not code else UNCERTAIN
        for code, sure in zip(codes, clear, strict=True)
    ]


def _whole_copies(
    solution: Solution, evidence: Evidence, kinds: np.ndarray, sex: Sex | None
) -> dict[str, Any]:
    total, minor, inherited, _ = solution.copies(evidence)
    fractions = np.where(inherited, np.nan, evidence.minor)
    single = kinds == "Y"
    if sex and (sex.is_male or (sex.is_male is None and evidence.hidden[kinds == "X"].all())):
        single |= kinds == "X"
    # Tumour and normal cells alike have half the copies there, and only one allele.
    total[single] = np.rint(solution.amounts(evidence.levels[single]) / 2)
    total[(kinds == "Y") & bool(sex and sex.y is None)] = 0
    minor[single], fractions[single] = 0, np.nan
    for column in (total, minor, fractions):
        column[kinds == "M"] = np.nan
    return {
        "minor_fraction": fractions.round(3),
        "copy_number": total,
        "minor_copy_number": minor,
        "loh": (minor == 0) & ~single,
    }


def _described(solutions: list[Solution], evidence: Evidence, known: Known) -> tuple[float, str]:
    """The ploidy, and a note. ``evidence`` is that of the autosomes."""
    shares, (best, *alternatives) = evidence.lengths / evidence.lengths.sum(), solutions
    copies = best.copies(evidence)
    ploidy = float(shares @ copies.total)
    note = (
        f"Purity {best.purity:.2f}{' (as given)' * (known.purity is not None)} and ploidy "
        f"{ploidy:.2f}, with log ratios at {best.compression:.2f} of their full size."
    )
    if known.ploidy is not None and abs(ploidy - known.ploidy) > OTHER_PLOIDY:
        note += f" No whole copies come nearer to the given ploidy, {known.ploidy:g}."
    for alternative in alternatives:
        other = shares @ alternative.copies(evidence).total
        if (
            abs(other - ploidy) > OTHER_PLOIDY
            or abs(alternative.purity - best.purity) > OTHER_PURITY
        ):
            note += (
                f" Purity {alternative.purity:.2f} and ploidy {other:.2f} fit nearly as well. The "
                "options purity and ploidy settle it."
            )
    if (between := shares @ copies.between) > _MANY_BETWEEN:
        note += f" {between:.0%} of probes lie between whole copies: subclones, or a wrong fit."
    return ploidy, note

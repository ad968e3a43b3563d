"""Fisher's scoring of the structural model, whose innovations follow Student's law."""

import math

from recp._base.types import Floats, Ints
from recp._kernels.doubles import LANES, get, put
from recp._kernels.jit import kernel
from recp._kernels.kalman import PARAMETERS, REACTION, TAILS, TRUSTED, VALUE, run_filter

#: Rows of ``bounds``. A parameter that is fixed has equal ones.
LOWEST, HIGHEST = range(2)
#: Rows of ``room`` after the information's.
_GRADIENT, _STEP, _BEST, _UNIT = range(PARAMETERS, PARAMETERS + 4)
ROOM_SHAPE = PARAMETERS + 4, 3 * LANES
_DIFFERENCE = 1e-5  # Of a parameter's unit: rounding against the error of a forward difference.
_SETTLED = 0.1  # A gain in log-likelihood that changes no decision.
_MOST_PASSES, _SWEEPS = 16, 40
#: An outlier counts as no more than 30σ, so that one typing error does not set the tails.
FURTHEST_SQUARE = 900.0


@kernel
def student_constant(tails: float) -> float:
    """The logarithm of Student's density at 0, for ν = 1/tails."""
    half = 0.5 / tails
    return math.lgamma(half + 0.5) - math.lgamma(half) + 0.5 * math.log(tails / math.pi)


@kernel
def _derivatives(
    series: Floats, errors: Floats, blocks: int, tails: float, free: int, room: Floats
) -> float:
    """The log-likelihood. Its gradient and information come in the
    order of the lanes, but with the tails in place of the first.
    """
    n, width = series.shape[1], room.shape[1] // LANES
    for i in range((_GRADIENT + 1) * width):
        put(room, i, 0.0)
    of_location, of_scale = (1 + tails) / (1 + 3 * tails), 0.5 / (1 + 3 * tails)
    mixed = 1 / ((1 + tails) * (1 + 3 * tails))
    rows = log_scales = log_excesses = weighted = 0.0
    scales = excesses = 1.0  # Running products spare most logarithms.
    for t in range(n):
        if series[VALUE, t] != series[VALUE, t]:
            continue
        error, variance = errors[0, 2 * t, 0], errors[0, 2 * t + 1, 0]
        precision = 1 / variance
        square = error * error * precision
        if series[TRUSTED, t] == 0:
            square = min(square, FURTHEST_SQUARE)
        excess = 1 + tails * square
        weight = (1 + tails) / excess
        rows, weighted = rows + 1, weighted + weight * square
        scales, excesses = scales * variance, excesses * excess
        if t % 8 == 0:
            log_scales += math.log(scales)
            log_excesses += math.log(excesses)
            scales = excesses = 1.0
        influence = weight * error * precision * (square != FURTHEST_SQUARE)
        for block in range(blocks):
            at = (block * n + t) * 2
            moved = (get(errors, at) - error) * (1 / _DIFFERENCE)
            grown = (get(errors, at + 1) - variance) * (precision / _DIFFERENCE)
            own = _GRADIENT * width + block
            put(
                room,
                own,
                get(room, own) + grown * (0.5 * (weight * square - 1)) - moved * influence,
            )
            put(room, block, get(room, block) + grown * mixed)
            moved = moved * (of_location * precision / _DIFFERENCE)
            grown = grown * (of_scale * precision / _DIFFERENCE)
            for i in range(max(1, block * LANES), free + 1):
                part, lane = i // LANES, i % LANES
                more = moved * (errors[part, 2 * t, lane] - error)
                more = more + grown * (errors[part, 2 * t + 1, lane] - variance)
                put(room, i * width + block, get(room, i * width + block) + more)
    log_scales, log_excesses = log_scales + math.log(scales), log_excesses + math.log(excesses)
    for i in range(1, free + 1):
        room[i, 0] = room[0, i]
        for j in range(1, i):
            room[j, i] = room[i, j]
    constant = student_constant(tails)
    slope = (student_constant(tails + _DIFFERENCE) - constant) / _DIFFERENCE
    room[0, 0] = 3.5 * mixed * rows
    room[_GRADIENT, 0] = rows * slope + (log_excesses / tails - weighted) / (2 * tails)
    return rows * constant - 0.5 * log_scales - (1 + tails) / (2 * tails) * log_excesses


@kernel
def _bounded_step(
    parameters: Floats, bounds: Floats, chosen: Ints, free: int, room: Floats
) -> float:
    """The best step of the quadratic model within the bounds, and what it should gain."""
    gradient, step, gain = room[_GRADIENT], room[_STEP], 0.0
    for i in range(free + 1):
        step[i] = 0.0
    for _ in range(_SWEEPS):
        for i in range(free + 1):
            k, unit = chosen[i], room[_UNIT, i]
            # No step goes far beyond where the quadratic model holds.
            down, up = (0.9, 20.0) if k < REACTION else (0.3, 0.3)
            lowest = max((bounds[LOWEST, k] - parameters[k]) / unit, -down)
            highest = min((bounds[HIGHEST, k] - parameters[k]) / unit, up)
            moved = min(max(step[i] + gradient[i] / (room[i, i] + 1e-9), lowest), highest) - step[i]
            gain += moved * (gradient[i] - 0.5 * room[i, i] * moved)
            step[i] += moved
            for j in range(free + 1):
                gradient[j] -= room[i, j] * moved
    return gain


@kernel
def _choose(bounds: Floats, chosen: Ints) -> int:
    """The tails, and then the other free parameters, whose number this is."""
    chosen[0], free = TAILS, 0
    for k in range(PARAMETERS):
        if bounds[LOWEST, k] < bounds[HIGHEST, k] and k != TAILS:
            free += 1
            chosen[free] = k
    return free


@kernel
def maximise(
    streams: Ints,
    series: Floats,
    timing: Floats,
    regressors: Floats,
    priors: Floats,
    jumps: Floats,
    present: Floats,
    parameters: Floats,
    bounds: Floats,
    shapes: Ints,
    needed: Floats,
    lanes: Floats,
    state: Floats,
    weights: Floats,
    errors: Floats,
    no_gains: Floats,
    chosen: Ints,
    room: Floats,
    likelihoods: Floats,
) -> None:
    """Fit the ``parameters`` of these ``streams`` in place.

    Each lane of the filter but the first moves one parameter a little, which gives the
    derivatives. The arguments from ``lanes`` to ``room`` are room to work in. A stream is fitted
    only while it may reach the likelihood that is ``needed``.
    """
    for s in streams:
        own, free, best, share = parameters[s], _choose(bounds[s], chosen), -math.inf, 1.0
        for k in range(PARAMETERS):
            room[_BEST, k] = own[k]
        blocks = free // LANES + 1
        for _ in range(_MOST_PASSES):
            for block in range(blocks):
                for k in range(PARAMETERS):
                    put(lanes, k, own[k])
                for i in range(max(1, block * LANES), min(free + 1, (block + 1) * LANES)):
                    k = chosen[i]
                    lanes[k, i % LANES] += _DIFFERENCE * (own[k] if k < REACTION else 1.0)
                run_filter(
                    series[s], timing, regressors, priors[s], jumps[s], present, lanes,
                    shapes[s], state, weights, errors[block], no_gains,
                )  # fmt: skip
            likelihood = _derivatives(series[s], errors, blocks, own[TAILS], free, room)
            if likelihood > best:
                gained, best, share = likelihood - best, likelihood, min(1.0, 2 * share)
                for k in range(PARAMETERS):
                    room[_BEST, k] = own[k]
                for i in range(free + 1):
                    room[_UNIT, i] = own[chosen[i]] if chosen[i] < REACTION else 1.0
                expected = _bounded_step(own, bounds[s], chosen, free, room)
                if not min(expected, 4 * gained) > _SETTLED:
                    break
                if max(expected, gained) < (needed[s] - best) / 3:
                    break
            elif (share := share / 3) < 0.02 or best == -math.inf:
                break
            for i in range(free + 1):
                own[chosen[i]] = room[_BEST, chosen[i]] + share * room[_STEP, i] * room[_UNIT, i]
        for k in range(PARAMETERS):
            own[k] = room[_BEST, k]
        likelihoods[s] = best


@kernel
def add_likelihoods(
    series: Floats, errors: Floats, tails: float, weight: float, starts: Ints, totals: Floats
) -> None:
    """To each row of ``totals``, the log-likelihood of each lane from one start to the next.

    It lacks Student's constant. ``totals`` has two more rows, as room for running products.
    """
    scales, excesses = len(starts) - 1, len(starts)
    put(totals, scales, 1.0)
    put(totals, excesses, 1.0)
    for k in range(len(starts) - 1):
        for t in range(starts[k], starts[k + 1]):
            if series[VALUE, t] == series[VALUE, t]:
                furthest = math.inf if series[TRUSTED, t] else FURTHEST_SQUARE
                for lane in range(LANES):
                    error, variance = errors[2 * t, lane], errors[2 * t + 1, lane]
                    totals[scales, lane] *= variance
                    totals[excesses, lane] *= 1 + tails * min(error * error / variance, furthest)
            if t % 8 == 0 or t == starts[k + 1] - 1:
                for lane in range(LANES):
                    excess = (1 + 1 / tails) * math.log(totals[excesses, lane])
                    totals[k, lane] -= weight / 2 * (math.log(totals[scales, lane]) + excess)
                put(totals, scales, 1.0)
                put(totals, excesses, 1.0)

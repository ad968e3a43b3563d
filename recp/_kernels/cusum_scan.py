"""The multiscale CUSUM of single columns, with sixteen (order, column) pairs in the lanes.

An interval against all other rows is the contrast of circular binary segmentation (Olshen,
Venkatraman, Lucito and Wigler 2004). The rule for outliers and the variance are recp's own.
"""

import numpy as np

from recp._base.types import Floats, Floats32, Ints, Ints32
from recp._kernels import lanes
from recp._kernels.jit import kernel
from recp._kernels.lanes import WIDTH

#: An outlier lies this many σ beyond every run of three rows that holds it. Less would trim the
#: noise of real events; more would let two outliers pass for one.
OUTLIER = 3.0
#: In σ. Less loses events of three rows in long series; more lets one event hide the others.
CLIP = 6.0
#: Rows of room, beyond the segment's, that `winsorise` and `scan_cusums` need.
SPARE_ROWS = 4
_ROWS_IN_CACHE = 256
_MASKS = np.repeat(np.array([1, 0, 1], np.float32), WIDTH)


@kernel
def winsorise(work: Floats32, n: int, clip: float, floor: float) -> None:
    """Replace the outliers among rows 1..n of ``work`` by the level of their neighbours.

    Row 0 says how far beyond an outlier lies in each lane. A run never counts as lying below
    ``floor``, nor above its negative. The rest are winsorised at ±``clip``. Row n + 3 gets the
    squares that are lost, up to OUTLIER² each.
    """
    high, low, reach = lanes.repeat(np.inf), lanes.repeat(-np.inf), lanes.load(work, 0)
    lost, far = lanes.repeat(0), lanes.repeat(OUTLIER * OUTLIER)
    least_1 = least_2 = low  # Of the runs that start one and two rows back.
    most_1 = most_2 = high
    for row in range(1, n + 1):
        value, least, most = lanes.load(work, row * WIDTH), low, high
        if row + 2 <= n:
            second, third = lanes.load(work, (row + 1) * WIDTH), lanes.load(work, (row + 2) * WIDTH)
            least = lanes.lesser(value, lanes.lesser(second, third))
            most = lanes.greater(value, lanes.greater(second, third))
        top = lanes.greater(
            lanes.greater(least, lanes.repeat(floor)), lanes.greater(least_1, least_2)
        )
        bottom = lanes.lesser(
            lanes.lesser(most, lanes.repeat(-floor)), lanes.lesser(most_1, most_2)
        )
        least_1, least_2, most_1, most_2 = least, least_1, most, most_1
        kept = lanes.if_less(lanes.add(top, reach), value, top, value)
        kept = lanes.if_less(value, lanes.subtract(bottom, reach), bottom, kept)
        kept = lanes.lesser(lanes.greater(kept, lanes.repeat(-clip)), lanes.repeat(clip))
        lanes.store(work, row * WIDTH, kept)
        square = lanes.lesser(lanes.multiply(value, value), far)
        lost = lanes.add(
            lost, lanes.subtract(square, lanes.lesser(lanes.multiply(kept, kept), square))
        )
    lanes.store(work, (n + 3) * WIDTH, lost)


@kernel(inline=True)
def _accumulate(work: Floats32, n: int) -> None:
    """Rows 0..n become the centred cumulative sums.

    Row n + 1 gets the sum of squares, and row n + 2 that of the first differences, both with what
    `winsorise` has lost.
    """
    total = lanes.repeat(0)
    for first in range(1, n + 1, 256):  # In pieces, which keeps float32's digits.
        piece = lanes.repeat(0)
        for row in range(first, min(first + 256, n + 1)):
            piece = lanes.add(piece, lanes.load(work, row * WIDTH))
        total = lanes.add(total, piece)
    mean = lanes.multiply(total, lanes.repeat(1 / n))
    running = squares = steps = lanes.repeat(0)
    previous = lanes.subtract(lanes.load(work, WIDTH), mean)
    lanes.store(work, 0, running)
    for first in range(1, n + 1, 256):
        piece = piece_squares = piece_steps = lanes.repeat(0)
        for row in range(first, min(first + 256, n + 1)):
            value = lanes.subtract(lanes.load(work, row * WIDTH), mean)
            step, previous = lanes.subtract(value, previous), value
            piece_steps = lanes.add(piece_steps, lanes.multiply(step, step))
            piece = lanes.add(piece, value)
            piece_squares = lanes.add(piece_squares, lanes.multiply(value, value))
            lanes.store(work, row * WIDTH, lanes.add(running, piece))
        running, squares = lanes.add(running, piece), lanes.add(squares, piece_squares)
        steps = lanes.add(steps, piece_steps)
    # Under heavy tails, three outliers that meet by chance must be measured against the others.
    lost = lanes.load(work, (n + 3) * WIDTH)
    lanes.store(work, (n + 1) * WIDTH, lanes.add(squares, lost))
    lanes.store(work, (n + 2) * WIDTH, lanes.add(steps, lanes.add(lost, lost)))


@kernel(inline=True)
def _gather(cells: Floats32, orders: Ints32, first: int, used: int, work: Floats32) -> None:
    """Rows 1..n of ``work`` get ``used`` pairs of an order and a stream, from the ``first`` on."""
    n, count = orders.shape[1], cells.shape[1]
    for start in range(0, n, _ROWS_IN_CACHE):
        stop, lane = min(start + _ROWS_IN_CACHE, n), 0
        while lane < used:
            order, stream = orders[(first + lane) // count], (first + lane) % count
            if count == 1:
                for row in range(np.uintp(start), np.uintp(stop)):
                    work[row + np.uintp(1), np.uintp(lane)] = cells[np.uintp(WIDTH + order[row]), 0]
                lane += 1
                continue
            # One load takes this lane and those after it; masks keep the earlier ones.
            offset = WIDTH * count + stream - lane
            earlier, later = lanes.load(_MASKS, WIDTH - lane), lanes.load(_MASKS, 2 * WIDTH - lane)
            for row in range(start, stop):
                at = (row + 1) * WIDTH
                old = lanes.multiply(lanes.load(work, at), earlier)
                new = lanes.load(cells, order[np.uintp(row)] * count + offset)
                lanes.store(work, at, lanes.add(old, lanes.multiply(new, later)))
            lane += count - stream


@kernel(inline=True)
def _extremes(sums: Floats32, n: int, ladder: Ints, out: Floats32) -> None:
    """Rows 4·rung to 4·rung + 3: the highest and lowest sum at an end, and then inside."""
    zero = lanes.repeat(0)
    for rung in range(len(ladder)):
        head = lanes.load(sums, ladder[rung, 0] * WIDTH)
        tail = lanes.subtract(zero, lanes.load(sums, (n - ladder[rung, 0]) * WIDTH))
        lanes.store(out, 4 * rung * WIDTH, lanes.greater(lanes.greater(head, tail), zero))
        lanes.store(out, (4 * rung + 1) * WIDTH, lanes.lesser(lanes.lesser(head, tail), zero))
        lanes.store(out, (4 * rung + 2) * WIDTH, zero)
        lanes.store(out, (4 * rung + 3) * WIDTH, zero)
    for first in range(0, n, _ROWS_IN_CACHE):
        for rung in range(len(ladder)):
            length, stride, at = ladder[rung, 0], ladder[rung, 1], (4 * rung + 2) * WIDTH
            start = stride + (first and (first - 1) // stride * stride)
            stop = min(first + _ROWS_IN_CACHE, n - length)
            highest, lowest = lanes.load(out, at), lanes.load(out, at + WIDTH)
            while start < stop:
                gain = lanes.subtract(
                    lanes.load(sums, (start + length) * WIDTH), lanes.load(sums, start * WIDTH)
                )
                highest, lowest = lanes.greater(highest, gain), lanes.lesser(lowest, gain)
                start += stride
            lanes.store(out, at, highest)
            lanes.store(out, at + WIDTH, lowest)


@kernel
def scan_cusums(
    cells: Floats32,
    reaches: Floats32,
    orders: Ints32,
    ladder: Ints,
    critical: Floats32,
    caps: Floats,
    step_weight: float,
    work: Floats32,
    extremes: Floats32,
    scores: Floats,
    spans: Ints,
) -> None:
    """For each order, each stream's largest between/within over its critical value, capped.

    These are the winsorised stream's sums of squares between an interval and the rest, and within
    them. Other changes inflate the second, so it is at most ``step_weight`` times that of the
    first differences. ``cells`` has a stream in each column, and WIDTH spare rows at each end.
    ``ladder`` has each length and the stride of its starts. ``critical[rung, kind, stream]`` is
    for an interval at an end of the segment that is high, or low; and then the same for any
    interval. There and in ``reaches``, the streams repeat for another WIDTH. ``extremes`` is room
    for four rows a rung. For a single order, ``spans`` may have a row for each stream, and gets
    its best interval.
    """
    count, n = cells.shape[1], orders.shape[1]
    pairs = len(orders) * count
    for first in range(0, pairs, WIDTH):
        used = min(WIDTH, pairs - first)
        _gather(cells, orders, first, used, work)
        own = first % count
        lanes.store(work, 0, lanes.load(reaches, own))
        winsorise(work, n, CLIP, 0.0)
        _accumulate(work, n)
        _extremes(work, n, ladder, extremes)
        squares = lanes.load(work, (n + 1) * WIDTH)
        most = lanes.multiply(lanes.repeat(step_weight), lanes.load(work, (n + 2) * WIDTH))
        best, where = lanes.repeat(-1), lanes.repeat(0)
        for rung in range(len(ladder)):
            weight = lanes.repeat(n / (ladder[rung, 0] * (n - ladder[rung, 0])))
            top = kind = lanes.repeat(-1)
            for place in range(4 * rung, 4 * rung + 4):
                gain = lanes.load(extremes, place * WIDTH)
                between = lanes.multiply(lanes.multiply(gain, gain), weight)
                floor = lanes.multiply_add(between, lanes.repeat(1e-4), lanes.repeat(1e-20))
                within = lanes.greater(lanes.lesser(lanes.subtract(squares, between), most), floor)
                border = lanes.load(critical, place * critical.shape[2] + own)
                score = lanes.divide(between, lanes.multiply(within, border))
                kind = lanes.if_less(top, score, lanes.repeat(place), kind)
                top = lanes.greater(score, top)
            cap = lanes.repeat(caps[rung])  # The order among capped scores is kept.
            below = lanes.divide(lanes.multiply(cap, lanes.repeat(0.01)), top)
            capped = lanes.multiply(cap, lanes.subtract(lanes.repeat(1.01), below))
            top = lanes.if_less(cap, top, capped, top)
            where, best = lanes.if_less(best, top, kind, where), lanes.greater(top, best)
        lanes.store(work, (n + 1) * WIDTH, best)
        lanes.store(work, (n + 2) * WIDTH, where)
        for lane in range(used):
            scores[first + lane] = work[n + 1, lane]
        for lane in range(used if len(spans) else 0):
            span, place = spans[first + lane], int(work[n + 2, lane])
            length, stride = ladder[place // 4, 0], ladder[place // 4, 1]
            begin, end, jump = (
                (stride, n - length, stride) if place % 4 > 1 else (0, n - length + 1, n - length)
            )
            largest, sign = -np.inf, 1 - 2 * (place % 2)
            for start in range(begin, end, jump):
                cusum = sign * (work[np.uintp(start + length), lane] - work[np.uintp(start), lane])
                if cusum > largest:
                    largest, span[0], span[1] = cusum, start, start + length


@kernel
def winsorise_columns(
    values: Floats, clip: float, floor: float, work: Floats32, out: Floats
) -> None:
    """`winsorise` of each row of ``values``, which are in units of their noise."""
    d, n = values.shape
    for first in range(0, d, WIDTH):
        used = min(WIDTH, d - first)
        for row in range(n):
            for lane in range(used):
                value = values[np.uintp(first + lane), row]
                work[row + 1, lane] = min(max(value, -1e30), 1e30)
        lanes.store(work, 0, lanes.repeat(OUTLIER))
        winsorise(work, n, clip, floor)
        for row in range(n):
            for lane in range(used):
                value, kept = values[np.uintp(first + lane), row], work[row + 1, lane]
                # A row that is kept keeps all its digits.
                out[np.uintp(first + lane), row] = value if np.float32(value) == kept else kept

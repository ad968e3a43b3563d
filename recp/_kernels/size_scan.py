"""The multiscale scan of single columns, with sixteen (order, column) pairs in the lanes."""

import numpy as np

from recp._base.types import Floats, Floats32, Ints, Ints32
from recp._kernels import lanes
from recp._kernels.jit import kernel
from recp._kernels.lanes import WIDTH

#: A row is wild if it lies this many σ beyond every run of three rows that holds it. Less would
#: trim the noise of real events; more would let two wild rows pass for one.
WILD = 3.0
#: In σ. Less loses events of three rows in long series; more lets one event hide the others.
CLIP = 6.0
#: Rows of room, beyond the segment's, that `scan_sizes` needs.
SPARE_ROWS = 7


@kernel
def tame(work: Floats32, n: int, clip: float, floor: float) -> None:
    """Replace the wild ones among rows 1..n of ``work`` by the level of their neighbours.

    Row 0 says how far beyond is wild in each lane. A run never counts as lying below ``floor``,
    nor above its negative. Row n + 3 gets the squares that are lost, up to WILD² each.
    """
    high, low, wild = lanes.repeat(np.inf), lanes.repeat(-np.inf), lanes.load(work, 0)
    lost, far = lanes.repeat(0), lanes.repeat(WILD**2)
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
        kept = lanes.if_less(lanes.add(top, wild), value, top, value)
        kept = lanes.if_less(value, lanes.subtract(bottom, wild), bottom, kept)
        kept = lanes.lesser(lanes.greater(kept, lanes.repeat(-clip)), lanes.repeat(clip))
        lanes.store(work, row * WIDTH, kept)
        square = lanes.lesser(lanes.multiply(value, value), far)
        lost = lanes.add(
            lost, lanes.subtract(square, lanes.lesser(lanes.multiply(kept, kept), square))
        )
    lanes.store(work, (n + 3) * WIDTH, lost)


@kernel
def _accumulate(work: Floats32, n: int) -> None:
    """Rows 0..n become the centred cumulative sums.

    Row n + 1 gets the sum of squares, and row n + 2 that of the first differences, both with what
    `tame` has lost.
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
    # Under heavy tails, three wild rows that meet by chance must be measured against the others.
    lost = lanes.load(work, (n + 3) * WIDTH)
    lanes.store(work, (n + 1) * WIDTH, lanes.add(squares, lost))
    lanes.store(work, (n + 2) * WIDTH, lanes.add(steps, lanes.add(lost, lost)))


@kernel
def scan_sizes(
    streams: Floats32,
    reaches: Floats,
    orders: Ints32,
    ladder: Ints,
    limits: Floats,
    caps: Floats,
    step_weight: float,
    work: Floats32,
    scores: Floats,
    spans: Ints,
) -> None:
    """``scores[order, stream]`` is the largest between/within over its limit, at most its cap.

    These are the tamed stream's sums of squares between an interval and the rest, and within
    them. Other changes inflate the second, so it is at most ``step_weight`` times that of the
    first differences. ``ladder`` has each length and the stride of its starts.
    ``limits[stream, rung, kind]`` is for an interval at an end of the segment that is high, or
    low; and then the same for any interval. For a single order, ``spans`` may have a row for
    each stream, and gets its best interval.
    """
    count, n = len(streams), orders.shape[1]
    pairs = len(orders) * count
    for first in range(0, pairs, WIDTH):
        used = min(WIDTH, pairs - first)
        for start in range(0, n, 512):  # The lanes of a stretch fill while it is in the cache.
            for lane in range(used):
                order, stream = orders[(first + lane) // count], streams[(first + lane) % count]
                for row in range(np.uintp(start), np.uintp(min(start + 512, n))):
                    work[row + np.uintp(1), lane] = stream[np.uintp(order[row])]
        for lane in range(used):
            work[0, lane] = reaches[(first + lane) % count]
        tame(work, n, CLIP, 0.0)
        _accumulate(work, n)
        for lane in range(used):
            scores[(first + lane) // count, (first + lane) % count] = -1.0
        for rung in range(len(ladder)):
            length, stride = ladder[rung, 0], ladder[rung, 1]
            head, tail = lanes.load(work, length * WIDTH), lanes.load(work, (n - length) * WIDTH)
            tail = lanes.subtract(lanes.repeat(0), tail)
            highest = lowest = lanes.repeat(0)
            for step in range((n - length - 1) // stride):
                start = (step + 1) * stride
                gain = lanes.subtract(
                    lanes.load(work, (start + length) * WIDTH), lanes.load(work, start * WIDTH)
                )
                highest, lowest = lanes.greater(highest, gain), lanes.lesser(lowest, gain)
            zero = lanes.repeat(0)
            lanes.store(work, (n + 3) * WIDTH, lanes.greater(lanes.greater(head, tail), zero))
            lanes.store(work, (n + 4) * WIDTH, lanes.lesser(lanes.lesser(head, tail), zero))
            lanes.store(work, (n + 5) * WIDTH, highest)
            lanes.store(work, (n + 6) * WIDTH, lowest)
            weight, cap = n / (length * (n - length)), caps[rung]
            order_number, stream_number = first // count, first % count
            for lane in range(used):
                for kind in range(4):
                    between = work[n + 3 + kind, lane] ** 2 * weight
                    within = min(work[n + 1, lane] - between, step_weight * work[n + 2, lane])
                    least = max(within, 1e-4 * between + 1e-20) * limits[stream_number, rung, kind]
                    if between <= scores[order_number, stream_number] * least:
                        continue
                    score = between / least
                    if score > cap:  # The order among capped scores is kept.
                        score = cap * (1.01 - 0.01 * cap / score)
                    if score > scores[order_number, stream_number]:
                        scores[order_number, stream_number] = score
                        if len(spans):
                            spans[stream_number, 0], spans[stream_number, 1] = kind, rung
                stream_number += 1
                if stream_number == count:
                    order_number, stream_number = order_number + 1, 0
        for lane in range(used if len(spans) else 0):
            span = spans[(first + lane) % count]
            length, stride = ladder[span[1], 0], ladder[span[1], 1]
            begin, end, jump = (
                (stride, n - length, stride) if span[0] > 1 else (0, n - length + 1, n - length)
            )
            best, sign = -np.inf, 1 - 2 * (span[0] % 2)
            for start in range(begin, end, jump):
                size = sign * (work[start + length, lane] - work[start, lane])
                if size > best:
                    best, span[0], span[1] = size, start, start + length


@kernel
def tame_columns(values: Floats, clip: float, floor: float, work: Floats32, out: Floats) -> None:
    """`tame` of each row of ``values``, which are in units of their noise."""
    d, n = values.shape
    for first in range(0, d, WIDTH):
        used = min(WIDTH, d - first)
        for row in range(n):
            for lane in range(used):
                work[row + 1, lane] = min(max(values[first + lane, row], -1e30), 1e30)
        lanes.store(work, 0, lanes.repeat(WILD))
        tame(work, n, clip, floor)
        for row in range(n):
            for lane in range(used):
                value, tamed = values[first + lane, row], work[row + 1, lane]
                # A row that is kept keeps all its digits.
                out[first + lane, row] = value if np.float32(value) == tamed else tamed

"""The multiscale scan of Q, with each view's features in the lanes.

Q is Ng's equation (2), of an interval against all other rows. The scales are recp's own.
"""

import numpy as np

from recp._base.types import Floats, Floats32, Ints, Ints32, Shorts
from recp._kernels import lanes
from recp._kernels.jit import kernel
from recp._kernels.lanes import WIDTH

_LARGEST_FEATURE, _EXACT_ROWS = 2047, 8192  # Sums of so many of these are exact in float32.


@kernel
def _farthest(
    sums: Floats32, first: int, last: int, reach: int, start: int, end: int, stride: int
) -> tuple[np.float32, int]:
    """In these columns, the largest |sums[start + reach] − sums[start]|², and its start."""
    width, largest, where = sums.shape[1], np.float32(-1), start
    while start < end:  # A range would divide, which in a short segment costs more than this.
        squares, at = lanes.repeat(0), start * width + first
        while at < start * width + last:
            gain = lanes.subtract(lanes.load(sums, at + reach * width), lanes.load(sums, at))
            squares = lanes.add(squares, lanes.multiply(gain, gain))
            at += WIDTH
        square = lanes.total(squares)
        if square > largest:
            largest, where = square, start
        start += stride
    return largest, where


@kernel
def scan_energies(
    cells: Shorts,
    means: Floats32,
    columns: Ints,
    orders: Ints32,
    grain: int,
    ladder: Ints,
    centres: Floats,
    critical: Floats,
    caps: Floats,
    sums: Floats32,
    scores: Floats,
    spans: Ints,
) -> None:
    """``scores[order, view]`` is the largest (Q − centre)/critical value, at most its cap.

    Q is n/(h(n−h))·|sum of an interval's h centred features|². View v has the ``columns`` from
    the v-th to the next, in multiples of WIDTH. The other arguments are as for `scan_cusums`,
    with ``ladder`` counted in grains; ``sums`` is room for the cumulative sums at those rows.
    """
    n, width = cells.shape
    edges = n // grain
    for index in range(len(orders)):
        order = orders[index]
        for column in range(0, width, WIDTH):
            lanes.store(sums, column, lanes.repeat(0))
        for edge in range(edges):
            for column in range(0, width, WIDTH):
                rows = lanes.multiply(lanes.load(means, column), lanes.repeat(-grain))
                for row in range(edge * grain, (edge + 1) * grain):
                    rows = lanes.add(rows, lanes.load(cells, order[np.uintp(row)] * width + column))
                at = edge * width + column
                lanes.store(sums, at + width, lanes.add(lanes.load(sums, at), rows))
        for view in range(len(centres)):
            first, last, best = columns[view], columns[view + 1], -np.inf
            for rung in range(len(ladder)):
                length, stride = ladder[rung, 0], ladder[rung, 1]
                # The first rows, the last rows (as all but them), and then those inside.
                for kind in range(3):
                    reach = edges - length if kind == 1 else length
                    begin, end = (stride, edges - length) if kind == 2 else (0, 1)
                    largest, where = _farthest(sums, first, last, reach, begin, end, stride)
                    rows_in, border = reach * grain, critical[view, rung, kind // 2]
                    pairs = rows_in * (n - rows_in)
                    to_beat = (best * border + centres[view]) * pairs  # Most need no division.
                    if largest < 0 or pairs == 0 or largest * n <= to_beat:
                        continue
                    score, cap = (largest * n / pairs - centres[view]) / border, caps[rung]
                    if score > cap:
                        score = cap * (1.01 - 0.01 * cap / score)
                    if score > best:
                        best = score
                        if len(spans):
                            spans[view, 0], spans[view, 1] = where * grain, where * grain + rows_in
            scores[index, view] = best


@kernel(reorder=True)
def noise_moments(
    features: Floats32,
    starts: Ints,
    block_size: int,
    blocks: Floats32,
    moments: Floats,
    out: Floats,
) -> None:
    """Of the circular sums of ``block_size`` rows from ``starts``, over √block_size.

    ``out`` gets the traces of the first three powers of their second moments, and the mean
    fourth power of their lengths. ``blocks`` and ``moments`` are zeroed room, in whole lanes:
    for some sums and four more rows, and for a square.
    """
    (n, count), width, fourth = features.shape, len(moments), 0.0
    most = len(blocks) - 4
    for first in range(0, len(starts), most):
        used = min(most, len(starts) - first)
        for place in range(used):
            block, start, square = blocks[place], starts[first + place], 0.0
            for i in range(count):
                block[i] = 0.0
            for offset in range(block_size):
                row = features[start + offset - (n if start + offset >= n else 0)]
                for i in range(count):
                    block[i] += row[i]
            for i in range(count):
                square += block[i] * block[i]
            fourth += square * square
        for i in range(0, count, 4):
            at = np.uintp(i)
            for column in range(0, i + 1, WIDTH):
                a = b = c = d = lanes.repeat(0)
                for place in range(used):
                    own = lanes.load(blocks, place * width + column)
                    a = lanes.multiply_add(lanes.repeat(blocks[place, at]), own, a)
                    b = lanes.multiply_add(lanes.repeat(blocks[place, at + np.uintp(1)]), own, b)
                    c = lanes.multiply_add(lanes.repeat(blocks[place, at + np.uintp(2)]), own, c)
                    d = lanes.multiply_add(lanes.repeat(blocks[place, at + np.uintp(3)]), own, d)
                lanes.store(blocks, most * width + column, a)
                lanes.store(blocks, (most + 1) * width + column, b)
                lanes.store(blocks, (most + 2) * width + column, c)
                lanes.store(blocks, (most + 3) * width + column, d)
            for k in range(4):
                line, more = moments[i + k], blocks[most + k]
                for j in range(i + k + 1):
                    line[j] += more[j]
    first_power = second = third = 0.0
    for i in range(count):
        first_power += moments[i, i]
        for j in range(i):
            moments[j, i] = moments[i, j]
    for i in range(count):
        for j in range(i + 1):
            product, left, right = 0.0, moments[i], moments[j]
            for k in range(width):
                product += left[k] * right[k]
            twice = 1 if i == j else 2
            second += twice * left[j] * left[j]
            third += twice * left[j] * product
    unit = 1 / (len(starts) * block_size)
    out[0], out[1], out[2] = first_power * unit, second * unit * unit, third * unit * unit * unit
    out[3] = fourth * unit / block_size


@kernel(reorder=True)
def round_features(
    mapped: Floats32, first: int, cells: Shorts, means: Floats32
) -> tuple[float, float, float]:
    """Into the columns of ``cells`` from the ``first`` on, with their ``means``.

    Gives what one step of them is worth, and the mean and the largest squared length of a row.
    """
    (n, width), largest, total, longest = mapped.shape, np.float32(1e-15), 0.0, 0.0
    for row in range(n):
        own, square = mapped[row], np.float32(0)
        for j in range(width):
            largest, square = max(largest, abs(own[j])), square + own[j] * own[j]
        total, longest = total + float(square), max(longest, float(square))
    step = largest / np.float32(_LARGEST_FEATURE)
    for row in range(n):
        own, out = mapped[row], cells[row][first:]
        for j in range(width):
            out[j] = np.rint(own[j] / step)
    for column in range(first, first + width, WIDTH):
        mean = lanes.repeat(0)
        for start in range(0, n, _EXACT_ROWS):
            sums = lanes.repeat(0)
            for row in range(start, min(start + _EXACT_ROWS, n)):
                sums = lanes.add(sums, lanes.load(cells, row * cells.shape[1] + column))
            mean = lanes.add(mean, lanes.divide(sums, lanes.repeat(n)))
        lanes.store(means, column, mean)
    return float(step), total / n, longest

"""The partitions of least kernel scatter, by dynamic programming."""

from recp._base.types import Floats, Ints
from recp._kernels.cp3o import add_row
from recp._kernels.jit import kernel

#: Scatters this close, for each row, are tied: rounding must not decide.
TIED = 1e-13


@kernel
def scatter_steps(start: int, gaps: Floats, within: Floats, least: Floats, last: Ints) -> None:
    """``least[k, end]`` is the least scatter of rows 0..end in k segments, the last from ``last``.

    ``gaps`` is one less the kernel, from the rows from ``start`` on to all before them.
    """
    for end in range(start + 1, start + len(gaps) + 1):
        row = gaps[end - 1 - start]
        add_row(row, end - 1, within)
        for cut in range(end):
            row[cut] = 2 * within[cut] / (end - cut)
        slack = TIED * end
        for k in range(1, min(len(least), end + 1)):
            before, winner = least[k - 1], k - 1
            lowest = before[winner] + row[winner]
            for cut in range(k, end):
                if before[cut] + row[cut] < lowest - slack:
                    lowest, winner = before[cut] + row[cut], cut
            least[k, end], last[k, end] = lowest, winner

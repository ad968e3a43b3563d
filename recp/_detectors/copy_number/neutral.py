"""Which of a genome's levels is the neutral one, where no whole copies say."""

import numpy as np

from recp._detectors.copy_number.states import BROAD, States
from recp._input.samples import Known

#: The odds that a state is the neutral one go as this power of its probes: 5 to 1 for half as
#: many again. At those odds or less, the choice is said to be ambiguous.
_POWER, _CLEAR_ODDS = 4, 5
#: They also go as Student's density (3 degrees of freedom) at the state, with this scale: tools
#: centre a profile, but on its mean or median, which its gains and losses move.
_OFF_CENTRE = 0.2


def neutral_level(states: States, known: Known) -> tuple[float, list[str]]:
    """And a note if it is in doubt."""
    if known.neutral is not None:
        return known.neutral, []
    shares = states.probes / states.probes.sum()
    if known.ploidy is not None:  # Whatever the purity, the mean ratio is that of so many copies.
        mean = np.log2(shares @ np.exp2(states.values.clip(-50, 50)))
        distances = np.where(
            shares >= min(BROAD, shares.max()), np.abs(states.values - mean), np.inf
        )
        return float(states.values[distances.argmin()]), []
    by_probes = _POWER * np.log(shares)
    odds = by_probes - 2 * np.log1p((states.values / _OFF_CENTRE) ** 2 / 3)
    # An aneuploid genome mostly has both gains and losses.
    lower = np.cumsum(shares) - shares
    odds += np.log(_CLEAR_ODDS) * (np.minimum(lower, 1 - lower - shares) >= BROAD)
    best = int(odds.argmax())
    closeness = np.maximum(odds - odds[best], by_probes - by_probes[best])
    closeness[best] = -np.inf
    alternative, level = int(closeness.argmax()), float(states.values[best])
    taken, other = (
        f"{states.values[i]:+.2f} ({shares[i]:.0%} of probes)" for i in (best, alternative)
    )
    if closeness[alternative] >= -np.log(_CLEAR_ODDS):
        doubt = (
            f"it may be {other}, which they count as a {'gain' if alternative > best else 'loss'}"
        )
    elif states.is_blurred(best):
        own = states.segments.means[states.labels == best]
        doubt = (
            f"its segments lie from {own.min():+.2f} to {own.max():+.2f}: perhaps several levels"
        )
    else:
        return level, []
    return level, [
        f"The neutral level is ambiguous. The calls take {taken}, but {doubt}. The option neutral "
        "settles it."
    ]

"""Allele fractions that come in a table of their own, as ASCAT's do."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from recp._base.types import Ints
from recp._input.samples import Profile, keyed, short_name

_LEAST_PROBES = 20  # Fewer log ratios may all lie between 0 and 1 by chance.
_OVERSHOOT = 0.01  # Of rounding.


def are_fractions(samples: Sequence[Profile]) -> bool:
    def holds_them(sample: Profile) -> bool:
        known = sample.get("ratio")[~np.isnan(sample.get("ratio"))]
        is_within = (np.abs(known - 0.5) <= 0.5 + _OVERSHOOT).all()
        return bool("baf" not in sample.probes and len(known) >= _LEAST_PROBES and is_within)

    return all(map(holds_them, samples))


def belong_together(samples: Sequence[Profile], fractions: Sequence[Profile]) -> bool:
    """Whether these are log ratios and allele fractions, of the same samples at the same places."""
    is_one = len(samples) == len(fractions) == 1 and fractions[0].name is None
    return (
        (is_one or {each.column for each in samples} == {each.column for each in fractions})
        and "baf" not in samples[0].probes
        and are_fractions(fractions)
        and not are_fractions(samples)
        and bool(np.mean(_hosts(samples[0], fractions[0]) >= 0) > 0.5)
    )


def _hosts(sample: Profile, other: Profile) -> Ints:
    """For each probe of the other, the sample's at that place, or its bin about it; or −1."""
    index, own = sample.probes.index, other.probes.index
    if index.equals(own):
        return np.arange(len(index))
    if own.nlevels > 2 or not (sample.width or index.nlevels > 2):
        return np.asarray(keyed(sample, 2).index.get_indexer(keyed(other, 2).index))
    hosts = np.full(len(own), -1)
    starts = np.asarray(index.get_level_values(1)) + sample.zero_based
    ends = starts + sample.width - 1 if sample.width else np.asarray(index.get_level_values(2))
    places, bins = np.asarray(own.get_level_values(1)), _by_chromosome(sample)
    for name, rows in _by_chromosome(other).items():
        if name in bins:
            found = bins[name][np.searchsorted(starts[bins[name]], places[rows], "right") - 1]
            is_within = (starts[found] <= places[rows]) & (places[rows] <= ends[found])
            hosts[rows] = np.where(is_within, found, -1)
    return hosts


def _by_chromosome(sample: Profile) -> dict[str, Ints]:
    groups = sample.probes.groupby(level=0, sort=False).indices
    return {short_name(name): rows for name, rows in groups.items()}


def with_fractions(samples: Sequence[Profile], fractions: Sequence[Profile]) -> list[Profile]:
    """Matched by sample and place. A bin takes the first fraction within it."""
    by_column, joined = {each.column: each for each in fractions}, []
    for sample in samples:
        other = by_column.get(sample.column, fractions[0])
        hosts, given = _hosts(sample, other), other.get("ratio")
        usable = np.flatnonzero((hosts >= 0) & ~np.isnan(given))
        taken, firsts = np.unique(hosts[usable], return_index=True)
        baf = np.full(len(sample.probes), np.nan)
        baf[taken] = given[usable[firsts]]
        joined.append(replace(sample, probes=sample.probes.assign(baf=baf)))
    return joined

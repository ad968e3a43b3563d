"""Depth ratios and allele fractions from the tables of a tumour and its normal.

They are added as columns under the usual names, and the columns that they came from are taken.
"""

import re

import numpy as np

from recp._base.types import Floats
from recp._base.words import listed
from recp._input.files.roles import Roles
from recp._input.files.table import Column
from recp._input.files.values import labels_of

_DEPTH = r"(depth|dp|reads|counts?|cov(erage)?)"
_TUMOUR = rf"depth (tumou?r|sample)|(tumou?r|tum) {_DEPTH}|rcountt"
_NORMAL = rf"depth normal|(normal|nor) {_DEPTH}|rcountn"
_LEAST_HETEROZYGOUS = 0.25  # Of the normal's rarer allele, as in FACETS.


def add_from_counts(roles: Roles, *, has_ratios: bool) -> None:
    if not has_ratios and _named(roles, "file1r") and _named(roles, "file1a"):
        _from_pileup(roles)
        return
    tumour, normal = _named(roles, _TUMOUR), _named(roles, _NORMAL)
    if not has_ratios and tumour and normal:
        depths = (roles.numbers(roles.take(each)) for each in (tumour, normal))
        roles.add("depth ratio", _ratio(*depths))
        roles.table.notes.append(f"The depth ratio is {tumour.name!r} over {normal.name!r}.")
    # Sequenza's, and those of FACETS's jointseg. They tell nothing where the normal is homozygous.
    fractions, zygosity = _named(roles, "bf|vaft"), _named(roles, "zygosity normal|het")
    if fractions and zygosity and roles.kinds[fractions] == "number":
        is_mixed = labels_of(roles.take(zygosity)).isin(["het", "1"])
        roles.add("BAF", np.where(is_mixed, roles.numbers(roles.take(fractions)), np.nan))
        roles.table.notes.append(f"The BAF is {fractions.name!r} where the normal is heterozygous.")
    # Control-FREEC's BAF sums up a window, and is no allele's fraction.
    if _named(roles, "estimatedbaf") and (summary := _named(roles, "baf")):
        roles.kinds[summary] = "not a sample"
    # Its table of alleles has its own fit beside each fraction.
    for name in ("fitteda", "fittedb", "a", "b", "uncertainty") * bool(_named(roles, "fitteda")):
        if fitted := _named(roles, name):
            roles.kinds[fitted] = "not a sample"


def _named(roles: Roles, pattern: str) -> Column | None:
    return next((each for each in roles.free() if re.fullmatch(pattern, each.key)), None)


def _ratio(tumour: Floats, normal: Floats) -> Floats:
    """0, which is no coverage, where the normal has none."""
    return np.asarray(np.divide(tumour, normal, out=np.zeros(len(normal)), where=normal != 0))


def _from_pileup(roles: Roles) -> None:
    """snp-pileup counts each file's reference and other alleles, errors and deletions."""
    depths, fractions = dict[str, Floats](), dict[str, Floats]()
    while all(pair := [_named(roles, f"file{len(depths) + 1}{end}") for end in "ra"]):
        name = f"File{len(depths) + 1}"
        usual, other = (roles.numbers(roles.take(each)) for each in pair if each)
        depths[name] = usual + other
        fractions[name] = other / np.where(depths[name] > 0, depths[name], np.nan)
        for unused in filter(None, (_named(roles, name.lower() + end) for end in "ed")):
            roles.take(unused)
    normal, *tumours = depths
    if not tumours:
        roles.add("reads", depths[normal])
        roles.add("BAF", fractions[normal])
        return
    is_mixed = np.minimum(fractions[normal], 1 - fractions[normal]) > _LEAST_HETEROZYGOUS
    for name in tumours:
        own = f"{name} " * (len(tumours) > 1)
        roles.add(f"{own}depth ratio", _ratio(depths[name], depths[normal]))
        roles.add(f"{own}BAF", np.where(is_mixed, fractions[name], np.nan))
    roles.table.notes.append(f"Compared {listed(tumours)} with the normal, {normal!r}.")

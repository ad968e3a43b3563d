"""What the caller knows of the samples: a value for all of them, or one for each by name."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pandas

from recp._base import checks
from recp._base.words import listed
from recp._input.samples import Known, Profile

_SEXES = dict.fromkeys(("female", "f", "xx"), "female") | dict.fromkeys(("male", "m", "xy"), "male")


def _sex(name: str, value: object) -> str:
    return _SEXES.get(str(value).strip().lower()) or checks.choice(name, value, ("female", "male"))


def _between(low: float, high: float, hint: str) -> Callable[[str, object], float]:
    def check(name: str, value: object) -> float:
        if not low <= (number := checks.number(name, value)) <= high:
            raise ValueError(f"{name} must be from {low:g} to {high:g} ({hint}), not {number:g}.")
        return number

    return check


CHECKS: dict[str, Callable[[str, object], Any]] = {
    "sex": _sex,
    "purity": _between(0.01, 1, "60% is 0.6"),
    "ploidy": _between(1, 8, "a normal genome has 2"),
    "neutral": checks.number,
}


@dataclass
class Knowledge:
    #: For each option, its values by sample; that of all others is under None.
    values: dict[str, dict[str | None, Any]]
    centre: bool
    #: The samples that have been seen, and all the names that they go by.
    _seen: list[str] = field(default_factory=list)
    _matched: set[str | None] = field(default_factory=lambda: {None})

    @classmethod
    def of(cls, centre: bool, **options: Any) -> "Knowledge":
        """A missing value, as a sample sheet has them, says nothing."""
        values: dict[str, dict[str | None, Any]] = {}
        for option, given in options.items():
            pairs = given.items() if isinstance(given, Mapping | pandas.Series) else [(None, given)]
            values[option] = {
                None if name is None else str(name): CHECKS[option](option, value)
                for name, value in pairs
                if pandas.isna(value) is not True
            }
        return cls(values, checks.flag("centre", centre))

    def told(self, sample: Profile, names: Iterable[object]) -> Profile:
        """``names`` are those that it goes by, the best first."""
        keys = [*(str(name) for name in names if name is not None), None]
        self._seen.append(str(keys[0]))
        self._matched.update(keys)
        own = {
            option: next((values[key] for key in keys if key in values), None)
            for option, values in self.values.items()
        }
        return replace(sample, known=Known(**own, centre=self.centre))

    def strangers(self) -> list[str]:
        """For each option that names a sample which has not been seen, a message."""
        return [
            f"{option} is given for {listed(names, 5)}, but the samples are {listed(self._seen)}."
            for option, values in self.values.items()
            if (names := [str(name) for name in values if name not in self._matched])
        ]

    def require_matches(self) -> None:
        """A sample sheet may list more samples than a run has; a list that fits none is wrong."""
        for option, values in self.values.items():
            if (named := values.keys() - {None}) and named.isdisjoint(self._matched):
                raise ValueError(
                    f"{option} must name the samples, which are {listed(self._seen)}; not "
                    f"{listed(sorted(map(str, named)), 5)}."
                )

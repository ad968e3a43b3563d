"""The detectors' options, each with its check. A name means the same in every detector."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeAlias

from recp import _choices, _options

#: From an option's name and value to the value as it is used.
_Check: TypeAlias = Callable[[str, Any], Any]


def _at_least(least: int) -> _Check:
    return partial(_options.whole, least=least)


def _one_of(choices: tuple[str, ...]) -> _Check:
    return partial(_options.choice, choices=choices)


def _optional(check: _Check) -> _Check:
    return lambda name, value: None if value is None else check(name, value)


def _auto_or(check: _Check, kind: str) -> _Check:
    def either(name: str, value: Any) -> Any:
        if not isinstance(value, str):
            return check(name, value)
        if value != "auto":
            raise ValueError(f"{name} must be 'auto' or {kind}, not {value!r}.")
        return value

    return either


def _penalty(name: str, value: Any) -> float | str:
    if callable(value):
        return "function"
    if (charge := _options.number(name, value)) < 0:
        raise ValueError(
            f"penalty is subtracted for each change, so it must not be negative: use {-charge:g}."
        )
    return charge


_CHECKS: dict[str, _Check] = {
    "alpha": lambda _, value: _options.alpha(value),
    "bandwidth": _auto_or(_options.positive, "a number"),
    "block_size": _auto_or(_at_least(1), "a whole number"),
    "epsilon": _options.positive,
    "groups": lambda _, value: value if isinstance(value, str) else None,  # Others are data.
    "level": lambda _, value: _options.level(value),
    "location_block_size": _optional(_at_least(1)),
    "matched_filter": _options.flag,
    "max_changes": _optional(_at_least(1)),
    "min_distance": _optional(_at_least(1)),
    "min_size": _at_least(1),
    "missing": _one_of(_choices.MISSING),
    "n_changes": _optional(_at_least(0)),
    "pad": _optional(_one_of(_choices.PADS)),
    "penalty": _auto_or(_penalty, "a number or a function"),
    "permutations": _at_least(0),
    "projections": _at_least(1),
    "ranks": _one_of(_choices.RANKS),
    "refine": _auto_or(_options.flag, "True or False"),
    "scale": _options.flag,
    "search": _one_of(_choices.SEARCHES),
    "seed": lambda _, value: _options.seed(value),
    "statistic": _one_of(_choices.STATISTICS),
    "threshold": _auto_or(_options.number, "a number"),
    "window": _at_least(2),
}
_STRICTER = {"divisive": {"min_size": _at_least(2)}}


def checked_settings(function: str, /, **options: Any) -> dict[str, Any]:
    """The options of a public function, in the order given. Each is checked alone."""
    checks = _CHECKS | _STRICTER.get(function, {})
    return {name: checks[name](name, value) for name, value in options.items()}

"""Checks of single values, with the errors that name the cause and the mend."""

import math
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from numbers import Integral, Real

#: Far beyond any use; more would take days, or all the memory.
MOST_PERMUTATIONS = 10**6


def number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a number, not {value!r}.")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value}.")
    return float(value)


def whole(name: str, value: object, least: int | None = None) -> int:
    """Whole floats pass, since that is how R and many configuration files write integers."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be a whole number, not {value!r}.")
    if not isinstance(value, Integral) and not float(value).is_integer():
        raise ValueError(f"{name} must be a whole number, not {value}.")
    result = int(value) if isinstance(value, Integral) else int(float(value))
    if least is not None and result < least:
        raise ValueError(f"{name} must be at least {least}, not {result}.")
    return result


def permutations(name: str, value: object) -> int:
    result = whole(name, value, 0)
    if result > MOST_PERMUTATIONS:
        raise ValueError(
            f"{name} must be at most {MOST_PERMUTATIONS:,}, not {result:,}. That already gives "
            f"p-values down to {1 / MOST_PERMUTATIONS:.0e}."
        )
    return result


def flag(name: str, value: object) -> bool:
    import numpy as np

    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def choice(name: str, value: object, choices: Sequence[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    near = get_close_matches(str(value).lower(), choices, n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.{hint}")


def alpha(value: object) -> float:
    result = number("alpha", value)
    if not 0 < result <= 2:
        raise ValueError(f"alpha must be above 0 and at most 2, not {result:g}.")
    return result


def level(value: object, name: str = "level") -> float:
    result = number(name, value)
    if not 0 < result < 1:
        raise ValueError(f"{name} must be between 0 and 1 (5% is 0.05), not {result:g}.")
    return result


def reachable(
    permutations: int, level: float, names: tuple[str, str] = ("permutations", "level")
) -> None:
    if 1 / (permutations + 1) > level:
        raise ValueError(
            f"With {names[0]}={permutations} the smallest p-value is {1 / (permutations + 1):.3g}, "
            f"so no change could ever reach {names[1]}={level:g}. "
            f"Use {names[0]}={math.ceil(1 / level - 1 - 1e-9)} or more."
        )


def penalties(values: Iterable[object], ruled_out: float) -> list[float]:
    """What a penalty function gave for each step. The infinity ``ruled_out`` forbids a step."""
    checked = [
        ruled_out
        if isinstance(each, Real) and each == ruled_out
        else number("The value of penalty", each)
        for each in values
    ]
    if set(checked) == {ruled_out}:
        raise ValueError("penalty is infinite for every step. Let it be finite for at least one.")
    return checked


def n_jobs(value: object) -> int:
    result = whole("n_jobs", value)
    if result == 0:
        raise ValueError("n_jobs cannot be 0: give a number of threads, or -1 for every core.")
    return result


def seed(value: object) -> int:
    """None or a generator gives a fresh seed, which the result records."""
    import numpy as np

    if value is None or isinstance(value, np.random.Generator):
        return int(np.random.default_rng(value).integers(2**31))
    return whole("seed", value, 0)


def not_negative(name: str, value: object) -> float:
    result = number(name, value)
    if result < 0:
        raise ValueError(f"{name} must be 0 or more, not {result:g}.")
    return result


def positive(name: str, value: object) -> float:
    result = number(name, value)
    if result <= 0:
        raise ValueError(f"{name} must be above 0, not {result:g}.")
    return result

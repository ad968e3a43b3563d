"""The detectors' options: as they were asked for, and as they were decided.

An option is declared once, as a field of `Asked`, and means the same in every detector. Its
check, its flag and its help come from there. Nothing heavy is imported, for ``recp --help``.
"""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache, partial
from numbers import Integral
from typing import Any, Literal, NamedTuple, TypeAlias

from recp._base import checks

RANKS = ("auto", "halton", "center-outward", "marginal", "none")
SEARCHES = ("auto", "exact", "fast")
STATISTICS = ("soft_rank_energy", "rank_energy", "wqt", "swqt", "w1", "ks", "mmd")
TRENDS = ("auto", "none", "linear", "walk", "smooth")
KINDS = (
    "level", "slope", "volatility", "correlation", "season", "dynamics", "coefficients",
    "distribution",
)  # fmt: skip
SHAPES = ("step", "slope", "both")  # Of an effect.
PADS = ("zeros", "reflect")
MISSING = ("error", "drop", "interpolate", "keep")
# Of `recp.read`.
RETURNS = ("log", "simple", "diff")
DECIMALS = (".", ",")
DATE_ORDERS = ("dmy", "mdy", "ymd")

#: The views of shape permute innovations in pairs, since the filter ties neighbours' sizes.
FILTERED_BLOCK = 2

Auto: TypeAlias = Literal["auto"]
#: In rows; several if there are several seasons.
Period: TypeAlias = float | tuple[float, ...] | None


class Kind(NamedTuple):
    """The values that an option takes."""

    #: From the option's name and value to the value as it is used.
    check: Callable[[str, Any], Any]
    #: From a flag's text to a value; None for a switch.
    parse: Callable[[str], Any] | None = str
    choices: tuple[str, ...] = ()


def _whole(least: int) -> Kind:
    return Kind(partial(checks.whole, least=least), int)


def _one_of(choices: tuple[str, ...]) -> Kind:
    return Kind(partial(checks.choice, choices=choices), str, choices)


def _optional(kind: Kind) -> Kind:
    return kind._replace(check=lambda name, v: None if v is None else kind.check(name, v))


def _auto_or(kind: Kind, what: str) -> Kind:
    def check(name: str, value: Any) -> Any:
        if not isinstance(value, str):
            return kind.check(name, value)
        if value != "auto":
            raise ValueError(f"{name} must be 'auto' or {what}, not {value!r}.")
        return value

    if (convert := kind.parse) is None:
        return Kind(check, None)

    def parse(text: str) -> Any:
        return text if text == "auto" else convert(text)

    parse.__name__ = f"'auto' or {convert.__name__}"  # argparse shows it in its error.
    return Kind(check, parse)


def _penalty(name: str, value: Any) -> float | str:
    if callable(value):
        return "function"
    if (penalty := checks.number(name, value)) < 0:
        raise ValueError(
            f"penalty is subtracted for each change, so it must not be negative: use {-penalty:g}."
        )
    return penalty


def _period(name: str, value: Any) -> Period | str:
    if value is None or (isinstance(value, str) and value == "none"):  # As a flag spells it.
        return None
    if isinstance(value, str):
        if value == "auto":
            return value
        raise ValueError(f"{name} must be 'auto', None or a number of rows, not {value!r}.")
    given = [
        checks.number(name, each) for each in (value if hasattr(value, "__len__") else [value])
    ]
    if not given or min(given) < 2:
        raise ValueError(f"{name} must be at least 2 rows, not {value}. For no season, give None.")
    periods = sorted({int(each) if each.is_integer() else each for each in given})
    return tuple(periods) if len(periods) > 1 else periods[0]


def _parse_period(text: str) -> Any:
    return (
        text.lower()
        if text.lower() in ("auto", "none")
        else [float(each) for each in text.split(",")]
    )


def _changes(name: str, value: Any) -> list[str] | str:
    given = [value] if isinstance(value, str) or not isinstance(value, Iterable) else list(value)
    if not given:
        raise ValueError(f"{name} must name a kind of change, or be 'all'.")
    chosen = {checks.choice(name, each, ("all", *KINDS)) for each in given}
    return (
        "all" if "all" in chosen or len(chosen) == len(KINDS) else [k for k in KINDS if k in chosen]
    )


def _parse_size(text: str) -> float:
    return int(text) if text.isdigit() else float(text)


def _share_or_rows(name: str, value: Any) -> float:
    if (size := checks.positive(name, value)) >= 1 and not size.is_integer():
        raise ValueError(f"{name} must be a share below 1 or a whole number of rows, not {size:g}.")
    return size if size < 1 else int(size)


def _fixed(name: str, value: Any) -> list[str | int] | None:
    given = [value] if isinstance(value, str) or not isinstance(value, Iterable) else list(value)
    if not all(isinstance(n, str | Integral) and not isinstance(n, bool) for n in given):
        raise TypeError(
            f"{name} must name covariates, or number them from 0. Put values in covariates."
        )
    return [str(each) if isinstance(each, str) else int(each) for each in given] or None


_parse_size.__name__ = "number"
_parse_period.__name__ = "'auto', 'none' or a number"
_SWITCH, _POSITIVE = Kind(checks.flag, None), Kind(checks.positive, float)
#: For an option that holds one value for each row. Those are data, and the detector checks them.
_NAME_OR_DATA = Kind(lambda _, value: value if isinstance(value, str) else None)


def column_names(value: Any) -> list[str] | None:
    """If it is a name or a list of distinct ones, and so no column of categories."""
    names = [value] if isinstance(value, str) else value
    if isinstance(names, list | tuple) and names and all(isinstance(n, str) for n in names):
        return list(names) if len(set(names)) == len(names) else None
    return None


def _option(default: Any, kind: Kind, flag_help: str | None = None) -> Any:
    """With ``flag_help`` it is a flag too. A detector that lacks the option gets ``default``."""
    return field(default=default, metadata={"kind": kind, "help": flag_help})


@dataclass(frozen=True)
class Asked:
    """What the caller asked for, with each value checked alone. It may still say "auto"."""

    #: The options that this detector has, in the order of its signature.
    names: tuple[str, ...] = ()

    ranks: str = _option("auto", _one_of(RANKS), "how the rows are ranked")
    alpha: float = _option(
        1.0, Kind(lambda _, value: checks.alpha(value), float), "the power of the distances"
    )
    min_size: int | Auto = _option(
        "auto",
        _auto_or(_whole(1)._replace(parse=_parse_size), "a whole number"),
        "the fewest rows in a segment; auto is 3, or with other ranks 30 (agglomerative 15); "
        "bai-perron takes a share too, by default 0.15",
    )
    min_effect: float = _option(
        0.0,
        Kind(checks.not_negative, float),
        "keep only changes this large, in standard deviations",
    )
    trend: str = _option(
        "auto",
        _one_of(TRENDS),
        "between changes the series keeps a level, follows a line, wanders, or follows a smooth "
        "curve (other methods: none)",
    )
    period: Period | Auto = _option(
        "auto", Kind(_period, _parse_period), "of a season, in rows, or none (other methods: none)"
    )
    level: float = _option(
        0.05, Kind(lambda _, value: checks.level(value), float), "the chance of a false alarm"
    )
    permutations: int = _option(
        199, Kind(checks.permutations, int), "the orders of the rows that a test tries"
    )
    n_changes: int | None = _option(
        None, _optional(_whole(0)), "find exactly this many changes, without tests"
    )
    max_changes: int | None = _option(
        None,
        _optional(_whole(1)),
        "divisive: stop after this many; bai-perron: try so many, by default 5",
    )
    block_size: int | Auto = _option(
        "auto", _auto_or(_whole(1), "a whole number"), "rows permuted together"
    )
    location_block_size: int | None = _option(None, _optional(_whole(1)))
    refine: bool | Auto = _option(
        "auto",
        _auto_or(_SWITCH, "True or False"),
        "locate each change again between its neighbours",
    )
    search: str = _option("auto", _one_of(SEARCHES), "try every split, or take linear time")
    groups: str | None = _option(None, _NAME_OR_DATA)
    covariates: list[str] | None = _option(None, Kind(lambda _, value: column_names(value)))
    fixed: list[str | int] | None = _option(None, _optional(Kind(_fixed)))
    changes: list[str] | str = _option("all", Kind(_changes))
    member: list[int] | None = _option(None, Kind(lambda _, value: None))
    penalty: float | Literal["auto", "function"] = _option(
        "auto",
        _auto_or(Kind(_penalty, float), "a number or a function"),
        "agglomerative: the penalty for each change",
    )
    window: int = _option(
        50, _whole(2), "window: the rows on each side, at most a quarter of all unless given"
    )
    statistic: str = _option("soft_rank_energy", _one_of(STATISTICS), "window: %(choices)s")
    epsilon: float = _option(1.0, _POSITIVE, "window: the smoothing of soft ranks")
    scale: bool = _option(False, _SWITCH, "window: scale the columns by their interquartile ranges")
    bandwidth: float | Auto = _option(
        "auto", _auto_or(_POSITIVE, "a number"), "window: the width of the kernel of mmd"
    )
    projections: int = _option(100, _whole(1), "window: the directions of swqt")
    matched_filter: bool = _option(True, _SWITCH, "window: smooth the trace; on by default")
    threshold: float | Auto = _option(
        "auto",
        _auto_or(Kind(checks.number, float), "a number"),
        "window: the height that a peak must exceed",
    )
    min_distance: int | None = _option(
        None, _optional(_whole(1)), "window: the least distance between peaks"
    )
    pad: str | None = _option(
        None, _optional(_one_of(PADS)), "window: extend the series at both ends"
    )
    missing: str = _option("error", _one_of(MISSING))
    seed: int = _option(0, Kind(lambda _, value: checks.seed(value), int), "of the permutations")

    @classmethod
    def of(cls, function: Callable[..., Any], arguments: Mapping[str, Any]) -> "Asked":
        """From those of ``arguments`` that are options of ``function``."""
        names = tuple(name for name in _parameters(function) if name in DECLARED)
        kinds = {name: DECLARED[name].metadata["kind"] for name in names if name in arguments}
        if "min_size" in kinds and function.__name__ == "divisive":
            # A test needs a spread on each side; a merge does not.
            kinds["min_size"] = _auto_or(_whole(2), "a whole number")
        if "min_size" in kinds and function.__name__ == "bai_perron":
            kinds["min_size"] = Kind(_share_or_rows)
        return cls(names, **{name: k.check(name, arguments[name]) for name, k in kinds.items()})


DECLARED = {each.name: each for each in fields(Asked) if each.metadata}
#: The options that the command offers as they are.
FLAGS = tuple(name for name, each in DECLARED.items() if each.metadata["help"])


@cache
def _parameters(function: Callable[..., Any]) -> tuple[str, ...]:
    return tuple(inspect.signature(function).parameters)


@dataclass(frozen=True)
class Decided:
    """What each "auto" came to. Options that need no decision are read from ``asked``."""

    asked: Asked
    block_size: int = 1
    min_size: int = 1
    refine: bool = False
    location_block_size: int | None = None
    trend: str = "none"
    period: Period = None
    min_distance: int = 1
    #: None if the statistic has no bandwidth.
    bandwidth: float | None = None

    @property
    def clustering(self) -> bool:
        """Whether volatility gets longer blocks than levels do, and than a filter needs."""
        levels = self.location_block_size
        return levels is not None and self.block_size > max(levels, FILTERED_BLOCK)

    def settings(self) -> dict[str, Any]:
        """`Result.settings`: the detector's options, with what was decided in their place."""
        decided = {name: value for name, value in vars(self).items() if value is not None}
        decided |= {"period": self.period, "location_block_size": self.location_block_size}
        return {name: decided.get(name, getattr(self.asked, name)) for name in self.asked.names}

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any]) -> "Decided":
        """Of a stored result. An option that is newer than the result gets its default."""
        if isinstance(period := settings.get("period"), list):  # JSON has no tuples.
            settings = {**settings, "period": tuple(period)}
        asked = Asked(tuple(settings), **settings)
        if "trend" not in settings:  # It was not allowed for then.
            asked = replace(asked, trend="none", period=None)
        own = {each.name for each in fields(cls)}
        return cls(asked, **{k: v for k, v in settings.items() if k in own and v != "auto"})

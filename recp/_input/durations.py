"""Lengths of time as people and programs write them."""

import re

_AMOUNT = r"\d+(?:[.,]\d+)?"
_CLOCK = re.compile(r"(-?)(?:(\d+) days?,? \+?)?(?:(\d+):)?(\d+):([0-5]\d(?:[.,]\d+)?)")
_UNITS = {
    "d|days?": 86400, "h|hrs?|hours?": 3600, "m|mins?|minutes?": 60, "s|secs?|seconds?": 1,
    "ms": 1e-3, "[uµμ]s": 1e-6, "ns": 1e-9,
}  # fmt: skip
_PART = re.compile(rf"({_AMOUNT}) ?(?:{'|'.join(f'({unit})' for unit in _UNITS)})(?![a-z]),? ?")
_ISO = re.compile(rf"P(?=.*\d)(\d+D)?(?:T((?:{_AMOUNT}[HMS])+))?")


def seconds(cell: str) -> float | None:
    """Of 1:05:03, 5:03, "2 days 01:05:03", "1h 5m", "350 ms" or PT5M3S; else None."""
    if clock := _CLOCK.fullmatch(cell):
        sign, days, hours, minutes, rest = clock.groups("0")
        within = 3600 * int(hours) + 60 * int(minutes) + float(rest.replace(",", "."))
        # In "-1 days +23:59:00", as Python and pandas write it, the sign is the days' alone.
        return 86400 * int(sign + days) + (-within if sign and not clock[2] else within)
    if iso := _ISO.fullmatch(cell):
        cell = "".join(iso.groups("")).lower()
    elif not cell[:1].isdigit() or re.fullmatch(rf"{_AMOUNT} m", cell):  # Those are metres.
        return None
    if _PART.sub("", cell):
        return None
    return sum(
        float(amount.replace(",", ".")) * size
        for amount, *units in _PART.findall(cell)
        for unit, size in zip(units, _UNITS.values(), strict=True)
        if unit
    )

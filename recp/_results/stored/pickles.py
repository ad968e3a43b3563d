"""A pickle's state names no private class, so the package can be rearranged."""

from typing import Any

from recp._base.fit import Coefficients, Fit, Profile, Shift, Traits, Transform
from recp._base.options import Decided
from recp._base.types import Change
from recp._input.series import Series
from recp._results.descriptions import Description
from recp._results.findings import Findings
from recp._results.sizes import Size

_FORMAT = 4
_NOT_HELD = (
    "This result was pickled by an older recp, which kept its changes but not their intervals, "
    "words or fitted values. Those are worked out by this release, and may differ from what was "
    "printed then."
)


def to_state(findings: Findings) -> dict[str, Any]:
    """With all that is printed. What an old pickle never held, it still does not hold."""
    is_whole = bool(findings.series.values.size) and not findings.notices
    if is_whole:
        findings.fit("A pickle"), findings.phrases(), findings.profiles()
    held = dict(findings.held)
    held["descriptions"] = {i: (*d[:2], *d.size) for i, d in held["descriptions"].items()}
    if "profiles" in held:
        held["profiles"] = list(map(tuple, held["profiles"]))
    if "coefficients" in held:
        held["coefficients"] = tuple(held["coefficients"])
    return {
        "format": _FORMAT,
        "method": findings.method,
        "series": vars(findings.series),
        "settings": findings.decided.settings(),
        "automatic": findings.automatic,
        "changes": [tuple(change) for change in findings.found],
        "rejected": findings.rejected and tuple(findings.rejected),
        "details": findings.details,
        "fit": findings.background and _plain_fit(findings.background),
        "held": held,
        # Pickle stores the arrays that both share only once.
        "regimes": findings.regimes and to_state(findings.regimes),
    }


def _plain_fit(fit: Fit) -> dict[str, Any]:
    shifts = [s._asdict() | {"profile": s.profile and tuple(s.profile)} for s in fit.shifts]
    coefficients = fit.coefficients and tuple(fit.coefficients)
    plain = {"transform": fit.transform._asdict(), "shifts": shifts, "coefficients": coefficients}
    return vars(fit) | plain | {"traits": fit.traits._asdict(), "sketch": None}


def _fit_of(plain: dict[str, Any]) -> Fit:
    shifts = (s | {"profile": s["profile"] and Profile(*s["profile"])} for s in plain["shifts"])
    typed: dict[str, Any] = {
        "traits": Traits(**plain["traits"]),
        "transform": Transform(**plain["transform"]),
        "shifts": tuple(Shift(**each) for each in shifts),
        "coefficients": plain["coefficients"] and Coefficients(*plain["coefficients"]),
    }
    return Fit(**plain | typed)


def from_state(state: dict[str, Any]) -> Findings:
    if state["format"] > _FORMAT:
        raise ValueError("This result was pickled by a newer recp. Upgrade recp to open it.")
    findings = Findings(
        state["method"],
        Series(**state["series"]),
        Decided.from_settings(state["settings"]),
        [Change(*change) for change in state["changes"]],
        state["rejected"] and Change(*state["rejected"]),
        dict(state["details"]),
        regimes=from_state(state["regimes"]) if state.get("regimes") else None,
        background=_fit_of(state["fit"]) if state.get("fit") else None,
        left_open=tuple(state.get("automatic", ())),
    )
    held = findings.held
    held |= state["held"] if "held" in state else _held_before_format_4(state, findings)
    plain = held["descriptions"].items()
    held["descriptions"] = {i: Description(d[0], d[1], Size(*d[2:])) for i, d in plain}
    if "profiles" in held:
        held["profiles"] = [Profile(*each) for each in held["profiles"]]
    if "coefficients" in held:
        held["coefficients"] = Coefficients(*held["coefficients"])
    if findings.background is None:
        findings.notices = [_NOT_HELD]
        if findings.regimes is not None:
            findings.regimes.notices = findings.notices
    return findings


def _held_before_format_4(state: dict[str, Any], findings: Findings) -> dict[str, Any]:
    """A regression's coefficients; and among the details, what a JSON file had given."""
    details, series = findings.details, findings.series
    held = {"coefficients": state["coefficients"]} if state.get("coefficients") else {}
    if "labels" in details:
        held["labels"], held["intervals"] = (
            details.pop("labels"),
            series.analysed(details.pop("intervals")),
        )
        held["phrases"] = dict(enumerate(details.pop("phrases", ())))
    return held

"""A background, as the plain numbers that a result keeps."""

from collections.abc import Sequence

import numpy as np

from recp._background import shapes
from recp._background.background import Background
from recp._background.breaks import described
from recp._background.coefficients import Regressions
from recp._background.course import Course, levelled
from recp._base.fit import Coefficients, Fit, Profile, Shift, Transform, level_fit
from recp._base.options import Decided
from recp._base.types import Change
from recp._model.model import KINK, STEP

_MODELS_VIEWS = frozenset({"step", "kink", "ramp", "coefficient", "dynamics", "shape"})


def frozen(
    background: Background, changes: Sequence[Change], decided: Decided, regimes: str | None
) -> Fit:
    """Through these ``changes``, which are edges of that kind of ``regimes``, or else tested."""
    series, kept, filtered = background.series, background.kept, bool(decided.location_block_size)
    readings = kept if len(kept) < len(series.values) else None
    if background.is_level and not filtered:
        return Fit(level_fit(series.values).transform, readings=readings)
    course, has_trend = Course(background, changes, regimes == "trend"), background.trend != "none"
    known = course.evidence() if regimes in ("trend", "level") else {}
    if not known and background.uses_model(filtered=filtered):
        known = background.evidence()
    bounds, none = series.bounds([each.row for each in changes]), np.zeros(len(series.columns))

    def shift(change: Change) -> Shift:
        place = int(np.searchsorted(bounds, change.row))
        before, row, after = np.searchsorted(kept, bounds[place - 1 : place + 2]).tolist()
        # min_size may have put a change beside the model's shift.
        near = [r for r in known if before < r < after and change.view in _MODELS_VIEWS]
        profile: Profile | None = None
        if near:
            profile = known[min(near, key=lambda r: abs(r - row))].profile
            profile = profile._replace(rows=kept[profile.rows])
        sizes = [course.sizes(change.row, kind) if has_trend else none for kind in (STEP, KINK)]
        words = _words(background, change.view, before, row, after)
        return Shift(change.row, profile, sizes[0], sizes[1], words)

    if decided.asked.ranks == "auto":
        rows = background.rows(filtered=filtered)
        ranked = rows.values if rows.gaps is None else np.where(rows.gaps, np.nan, rows.values)
    else:
        ranked = levelled(background)
    regressed = Regressions(background).between(bounds) if series.covariate_names else None
    return Fit(
        Transform(course.exponents, course.transform.offsets, course.transform.powers),
        "linear" if course.is_straight else background.trend,
        background.period,
        tuple(map(shift, changes)),
        course.trend if has_trend else None,
        None if background.is_level else course.season,
        course.innovations,
        course.noise_scales if has_trend else None,
        regressed and Coefficients(*regressed),
        readings,
        background.times.values,
        ranked,
    )


def _words(background: Background, view: str, before: int, row: int, after: int) -> str:
    if view == "shape":
        return shapes.described(*np.split(background.scaled[0], [before, row, after])[1:3])
    if view != "dynamics":
        return ""
    found = min(background.breaks, key=lambda each: abs(each.regression.row - row), default=None)
    columns = [background.series.columns[each] for each in np.flatnonzero(background.varying)]
    names = [f"column {each}" if isinstance(each, int) else str(each) for each in columns]
    return "dynamics" if found is None else described(found, names)

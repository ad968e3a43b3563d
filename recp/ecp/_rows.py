"""The rows that ecp's functions take. They have no option ``missing``, so no error advises it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from recp._input.series import Series, as_series


@contextmanager
def without_advice_on_missing() -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        error.args = (re.sub(r",[^,.]*\bmissing=.*", ".", str(error)),)
        raise


def complete_series(data: Any, name: str = "X") -> Series:
    with without_advice_on_missing():
        return as_series(data, name)

"""The rows that ecp's functions take."""

import re
from typing import Any

from recp._input.series import Series, as_series


def complete_series(data: Any, name: str = "X") -> Series:
    """`as_series`, without its advice to use ``missing``: ecp's functions have no such option."""
    try:
        return as_series(data, name)
    except ValueError as error:
        raise ValueError(re.sub(r", as a detector's missing=.*", ".", str(error))) from None

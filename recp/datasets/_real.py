"""The data sets of the R package ecp 3.1.6 (GPL ≥ 2), which recp fetches and does not ship."""

import hashlib
import os
import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas

_SOURCE = "https://raw.githubusercontent.com/cran/ecp/3.1.6/data/"
_SHA256 = {
    "ACGH": "b82da97ffe6b5c431a60c3f811ee5c339708562126ed4a3d0b0344f2f2e09a63",
    "DJIA": "4202b14a564a9fc13d45d75c5d5f55ab3124cf19e2d47373376c10f115fa8533",
}
DATA_SETS = tuple(_SHA256)


def load_acgh() -> "pandas.DataFrame":
    """Array CGH log ratios: 2215 probes × 43 bladder tumours, named by individual.

    From Stransky et al. (2006) and Bleakley and Vert (2011), as the R package ecp holds them.
    The file is downloaded once, checked and cached; if ``RECP_DATA_DIR`` is set, it is read
    from that folder instead.
    """
    import pandas

    stored = _stored("ACGH")
    individuals = pandas.Index(np.asarray(stored["individual"]).astype(int), name="individual")
    return pandas.DataFrame(np.asarray(stored["data"]), columns=individuals).rename_axis("probe")


def load_djia() -> "pandas.DataFrame":
    """Weekly log returns of 29 Dow Jones companies, 1990 to 2012: 1138 rows, oldest first.

    From the R package ecp, which stores them newest first and without the companies' names.
    The file is found as in `load_acgh`.
    """
    import pandas

    stored = _stored("DJIA")
    returns = np.asarray(stored["market"])
    dates = pandas.to_datetime(np.asarray(stored["dates"])[: len(returns)]).rename("date")
    names = [f"V{column + 1}" for column in range(returns.shape[1])]
    return pandas.DataFrame(returns, dates, names).sort_index()


def _stored(name: str) -> Any:
    import rdata

    with warnings.catch_warnings(action="ignore"):  # The files declare no encoding.
        return rdata.read_rda(stored_file(name))[name]


def stored_file(name: str) -> Path:
    """The checked ``.RData`` file, from ``RECP_DATA_DIR`` or else the cache."""
    file = f"{name}.RData"
    mend = f"Save {_SOURCE}{file} in a folder, and set RECP_DATA_DIR to that folder."
    if folder := os.environ.get("RECP_DATA_DIR"):
        path = Path(folder).expanduser() / file
        if not path.is_file():
            raise FileNotFoundError(f"RECP_DATA_DIR is set, but there is no {path}. {mend}")
        if hashlib.sha256(path.read_bytes()).hexdigest() != _SHA256[name]:
            raise ValueError(f"{path} is not the file of ecp 3.1.6: its SHA-256 differs. {mend}")
        return path
    import pooch

    try:
        cache = pooch.create(pooch.os_cache("recp"), _SOURCE, registry={file: _SHA256[name]})
        return Path(cache.fetch(file))
    except (OSError, ValueError) as error:
        cause = "its SHA-256 differs" if "SHA256" in str(error) else type(error).__name__
        raise OSError(f"{file} could not be downloaded ({cause}). {mend}") from error

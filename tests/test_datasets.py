import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pooch
import pytest

import recp
from recp.datasets import _real, make_changes
from tests.support import ecp_matrix, shared


@pytest.mark.parametrize(
    ("kind", "summary", "expected"),
    [
        ("mean", np.mean, (0, 1)),
        ("scale", np.std, (1, 2)),
        ("correlation", lambda X: np.corrcoef(X.T)[0, 1], (0, 0.8)),
    ],
)
@pytest.mark.parametrize("noise", ["normal", "ar1", "garch"])
def test_the_change_is_what_was_asked_for(kind, summary, expected, noise):
    X, truth = make_changes([4000, 5000], n_columns=2, kind=kind, noise=noise)
    assert [summary(part) for part in np.split(X, truth)] == pytest.approx(expected, abs=0.15)


def test_the_seed_decides():
    assert (make_changes(seed=1)[0] == make_changes(seed=1)[0]).all()
    assert (make_changes(seed=1)[0] != make_changes(seed=2)[0]).all()


def test_the_real_sets_come_from_the_data_folder(monkeypatch):
    monkeypatch.setenv("RECP_DATA_DIR", str(shared("data")))
    djia, acgh = recp.datasets.load_djia(), recp.datasets.load_acgh()
    np.testing.assert_array_equal(djia, ecp_matrix("DJIA")[::-1])
    assert str(djia.index[::-1][706].date()) == "1998-07-20"
    assert (acgh.shape, 10 in acgh.columns) == ((2215, 43), True)


def test_a_wrong_or_absent_file_in_the_folder_says_how_to_supply_it(monkeypatch, tmp_path):
    monkeypatch.setenv("RECP_DATA_DIR", str(tmp_path))
    with pytest.raises(FileNotFoundError, match=r"Save https://.*DJIA\.RData"):
        recp.datasets.load_djia()
    (tmp_path / "DJIA.RData").write_text("other")
    with pytest.raises(ValueError, match="SHA-256"):
        recp.datasets.load_djia()


def test_a_download_is_checked_and_cached(monkeypatch, tmp_path):
    for name in _real._SHA256:
        (tmp_path / f"{name}.RData").write_bytes(b"data")
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    monkeypatch.delenv("RECP_DATA_DIR", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(_real, "_SOURCE", f"http://127.0.0.1:{server.server_port}/")
    monkeypatch.setitem(_real._SHA256, "DJIA", hashlib.sha256(b"data").hexdigest())
    monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache")
    with server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            first = _real.stored_file("DJIA")
            with pytest.raises(OSError, match="SHA-256 differs"):
                _real.stored_file("ACGH")
        finally:
            server.shutdown()
    assert _real.stored_file("DJIA").read_bytes() == b"data"
    assert list(first.parent.iterdir()) == [first]
    with pytest.raises(OSError, match=r"could not be downloaded.*RECP_DATA_DIR"):
        _real.stored_file("ACGH")

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import recp

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _names_for_doctests(doctest_namespace):
    doctest_namespace.update(np=np, recp=recp)


@pytest.fixture
def rng():
    return np.random.default_rng(2026)


def pytest_collection_modifyitems(items):
    """The longest first, or one core would wait for them at the end."""
    items.sort(key=lambda item: item.path.name not in ("test_r.py", "test_docs.py"))

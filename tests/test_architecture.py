import ast
import pkgutil

import recp
from tests.support import ROOT

# Each may import only from its own line and those above it.
LAYERS = [
    "_types _options _runtime",
    "_containers _series",
    "_kernels",
    "_ranks _permutations",
    "_scan _intervals _dependence _location _refine _explain _merges _traces",
    "_report",
    "_result _stored",
    "_divisive _agglomerative _windows",
    "_files _many metrics datasets ecp",
    "_cli _r r __main__",
]
DEPTH = {name: depth for depth, line in enumerate(LAYERS) for name in line.split()}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "recp":
            yield from node.module.split(".")[1:2] or (alias.name for alias in node.names)


def test_imports_point_one_way():
    for path in set((ROOT / "recp").rglob("*.py")) - {ROOT / "recp" / "__init__.py"}:
        own = DEPTH[path.relative_to(ROOT / "recp").parts[0].removesuffix(".py")]
        assert [name for name in imported(path) if DEPTH[name] > own] == [], path


def test_only_what_is_promised_is_public():
    modules = {each.name for each in pkgutil.iter_modules(recp.__path__) if each.name[0] != "_"}
    assert modules <= set(recp.__all__)
    for module in (getattr(recp, name) for name in modules):
        assert {name for name in vars(module) if name[0] != "_"} == set(module.__all__)

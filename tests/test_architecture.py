import ast
import inspect
import pkgutil
import re
from graphlib import TopologicalSorter

import recp
from recp._base.options import DECLARED
from recp._r.calls import CALLS
from tests.support import ROOT

# A module may import only from its own line and those above it.
LAYERS = [
    "_base",
    "_input",
    "_kernels",
    "_ranks",
    "_scans",
    "_dependence _shapes",
    "_model",
    "_results",
    "_detectors metrics datasets",
    "_cli _r ecp r __main__",
]
DEPTH = {name: depth for depth, line in enumerate(LAYERS) for name in line.split()}
PACKAGE = ROOT / "recp"
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in set(PACKAGE.rglob("*.py")) - {PACKAGE / "__init__.py"}
}
TREES = {name: ast.parse(path.read_text()) for name, path in MODULES.items()}


def imported(module):
    """Also inside functions."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.ImportFrom) and node.module.split(".")[0] == "recp":
            home = node.module.split(".")[1:]
            for alias in node.names:
                whole = ".".join([*home, alias.name])
                yield whole if whole in MODULES else ".".join(home)


def depth(module):
    return DEPTH[module.split(".")[0]]


def test_imports_point_one_way():
    graph = {module: set(imported(module)) for module in MODULES}
    assert [(m, n) for m, needed in graph.items() for n in needed if depth(n) > depth(m)] == []
    assert set(TopologicalSorter(graph).static_order()) == set(MODULES)  # It raises on a cycle.


def test_every_folder_says_what_it_holds_and_is_in_the_manual():
    manual = (ROOT / "docs" / "architecture.md").read_text()
    assert [m for m, path in MODULES.items() if not ast.get_docstring(TREES[m])] == []
    rooms = {path.name for path in PACKAGE.iterdir() if path.name[0] == "_" != path.name[1]}
    assert [room for room in rooms if f"`{room}/`" not in manual] == []


def test_results_import_no_model():
    needed = {n for m in MODULES if m.startswith("_results") for n in imported(m)}
    assert [n for n in needed if n.startswith("_model")] == []


def test_detectors_have_the_declared_options_and_defaults():
    for detector in (recp.divisive, recp.agglomerative, recp.sliding_window):
        for name, parameter in list(inspect.signature(detector).parameters.items())[1:]:
            if name not in ("n_jobs", "progress", "window", "trend", "period"):
                assert parameter.default == DECLARED[name].default, name


def test_front_ends_run_no_kernel():
    front_ends = [module for module in MODULES if depth(module) == len(LAYERS) - 1]
    assert [m for m in front_ends if any(n.startswith("_kernels") for n in imported(m))] == []


def test_both_routes_from_r_offer_the_same_functions():
    exported = re.findall(r"export\((.*?)\)", (ROOT / "r_bridge/NAMESPACE").read_text(), re.DOTALL)
    attached = re.search(
        r"exported <- c\((.*?)\)", (PACKAGE / "_r/embedded.R").read_text(), re.DOTALL
    )
    names = set(re.findall(r"[\w.]+", " ".join(exported))) - {"recp_setup", "recp_available"}
    assert names == set(re.findall(r"[\w.]+", attached[1])) == set(CALLS)
    assert names == set(re.findall(r'_session\.call\("(.*?)"', MODULES["r"].read_text()))


def test_only_what_is_promised_is_public():
    modules = {each.name for each in pkgutil.iter_modules(recp.__path__) if each.name[0] != "_"}
    assert modules <= set(recp.__all__)
    for module in (getattr(recp, name) for name in modules):
        assert {name for name in vars(module) if name[0] != "_"} == set(module.__all__)

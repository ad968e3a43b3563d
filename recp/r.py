"""The functions of the R package, in an R session that rpy2 embeds. Needs the extra ``r``.

Each takes R vectors, matrices, data frames, ``ts``, ``zoo`` and ``xts`` (or NumPy arrays), and
returns an R object. The arguments are those of the R function, with ``_`` for ``.``.
"""

from typing import Any as _Any

from recp._r import session as _session

__all__ = [
    "computestatistic",
    "e_agglo",
    "e_cp3o",
    "e_cp3o_delta",
    "e_divisive",
    "get_between",
    "get_within",
    "install",
    "kcpa",
    "ks_cp3o",
    "ks_cp3o_delta",
    "re_agglo",
    "re_baiperron",
    "re_cohort",
    "re_copynumber",
    "re_divisive",
    "re_effect",
    "re_genes",
    "re_test",
    "re_window",
    "recp_data",
    "write_seg",
]


def install() -> None:
    """Put the R functions on the embedded session's search path, for scripts and ``%%R`` cells."""
    _session.environment()["attach_functions"]()


def e_divisive(*arguments: _Any, **options: _Any) -> _Any:
    """``e.divisive(X, sig.lvl, R, k, min.size, alpha)``, with ecp's answers."""
    return _session.call("e.divisive", arguments, options)


def e_agglo(*arguments: _Any, **options: _Any) -> _Any:
    """``e.agglo(X, member, alpha, penalty)``, with ecp's answers."""
    return _session.call("e.agglo", arguments, options)


def e_cp3o(*arguments: _Any, **options: _Any) -> _Any:
    """``e.cp3o(Z, K, minsize, alpha, verbose)``."""
    return _session.call("e.cp3o", arguments, options)


def e_cp3o_delta(*arguments: _Any, **options: _Any) -> _Any:
    """``e.cp3o_delta(Z, K, delta, alpha, verbose)``."""
    return _session.call("e.cp3o_delta", arguments, options)


def ks_cp3o(*arguments: _Any, **options: _Any) -> _Any:
    """``ks.cp3o(Z, K, minsize, verbose)``."""
    return _session.call("ks.cp3o", arguments, options)


def ks_cp3o_delta(*arguments: _Any, **options: _Any) -> _Any:
    """``ks.cp3o_delta(Z, K, minsize, verbose)``."""
    return _session.call("ks.cp3o_delta", arguments, options)


def kcpa(*arguments: _Any, **options: _Any) -> _Any:
    """``kcpa(X, L, C)``."""
    return _session.call("kcpa", arguments, options)


def recp_data(*arguments: _Any, **options: _Any) -> _Any:
    """``recp_data(name)``: ``"ACGH"`` or ``"DJIA"``, as the list that ecp holds."""
    return _session.call("recp_data", arguments, options)


def get_within(*arguments: _Any, **options: _Any) -> _Any:
    """``getWithin(alpha_, X_)``."""
    return _session.call("getWithin", arguments, options)


def get_between(*arguments: _Any, **options: _Any) -> _Any:
    """``getBetween(alpha_, X_, Y_)``."""
    return _session.call("getBetween", arguments, options)


def re_divisive(*arguments: _Any, **options: _Any) -> _Any:
    """``re.divisive``: `recp.divisive` with the arguments and fields of ``e.divisive``."""
    return _session.call("re.divisive", arguments, options)


def re_agglo(*arguments: _Any, **options: _Any) -> _Any:
    """``re.agglo``: `recp.agglomerative` with the arguments and fields of ``e.agglo``."""
    return _session.call("re.agglo", arguments, options)


def re_baiperron(*arguments: _Any, **options: _Any) -> _Any:
    """``re.baiperron(X, covariates, fixed, min.size, max.changes, k, ...)``."""
    return _session.call("re.baiperron", arguments, options)


def re_effect(*arguments: _Any, **options: _Any) -> _Any:
    """``re.effect(y, at, until, covariates, shape)``: `recp.effect`."""
    return _session.call("re.effect", arguments, options)


def re_window(*arguments: _Any, **options: _Any) -> _Any:
    """``re.window(X, window, ...)``: `recp.sliding_window`."""
    return _session.call("re.window", arguments, options)


def re_copynumber(*arguments: _Any, **options: _Any) -> _Any:
    """``re.copynumber(data, ...)``: `recp.copy_number` of an R data frame or a path."""
    return _session.call("re.copynumber", arguments, options)


def re_cohort(*arguments: _Any, **options: _Any) -> _Any:
    """``re.cohort(segments)``: `recp.cohort` of what ``re.copynumber`` returns."""
    return _session.call("re.cohort", arguments, options)


def re_genes(*arguments: _Any, **options: _Any) -> _Any:
    """``re.genes(segments, annotation)``: `recp.genes` of what ``re.copynumber`` returns."""
    return _session.call("re.genes", arguments, options)


def write_seg(*arguments: _Any, **options: _Any) -> _Any:
    """``write.seg(x, file)``: what ``re.copynumber`` returns, as a SEG file."""
    return _session.call("write.seg", arguments, options)


def re_test(*arguments: _Any, **options: _Any) -> _Any:
    """``re.test(x, y, ...)``: `recp.two_sample_test`, as an ``htest``."""
    return _session.call("re.test", arguments, options)


def computestatistic(*arguments: _Any, **options: _Any) -> _Any:
    """``computestatistic(x, y, m, n, dim, gridch)``: rank energy as in Ng's listing."""
    return _session.call("computestatistic", arguments, options)

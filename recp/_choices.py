"""The words that options take. It imports nothing, so that ``recp --help`` stays quick."""

RANKS = ("auto", "halton", "center-outward", "marginal", "none")
SEARCHES = ("auto", "exact", "fast")
STATISTICS = ("soft_rank_energy", "rank_energy", "wqt", "swqt", "w1", "ks", "mmd")
PADS = ("zeros", "reflect")
MISSING = ("error", "drop", "interpolate")
RETURNS = ("log", "simple", "diff")
DECIMALS = (".", ",")
DATE_ORDERS = ("dmy", "mdy", "ymd")

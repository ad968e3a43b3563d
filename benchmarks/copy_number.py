"""Agreement and time beside Bioconductor's DNAcopy: python -m benchmarks.copy_number"""

from functools import partial

import numpy as np
import pandas

import recp
from benchmarks.common import data_folder, print_header, print_row, seconds
from benchmarks.ecp_oracle import r_has, run_r

# Its documented use: smooth outliers, then circular binary segmentation.
DNACOPY = (
    "list(ends = cumsum(segment(smooth.CNA(CNA(X[, 2], X[, 1], seq_len(nrow(X)))), verbose = "
    "0)$output$num.mark))"
)


def fitted(values, bounds):
    return np.concatenate(
        [np.full(len(part), np.median(part)) for part in np.split(values, bounds)]
    )


def main() -> None:
    if not r_has("DNAcopy"):
        raise SystemExit("R's DNAcopy is not installed (Debian: r-bioc-dnacopy).")
    print_header(
        "sample",
        "segments",
        "DNAcopy's",
        "its changes within 2 probes",
        "of those over 0.3",
        "probes whose level is within 0.1",
        "s",
        "DNAcopy, s",
    )
    for name in ("coriell.csv", "p2-20_1.cnr"):
        for sample, column in recp.read(data_folder() / "copy-number" / name, quiet=True).items():
            probes = column.dropna()
            values, chromosomes = (
                probes.to_numpy(),
                pandas.factorize(probes.index.get_level_values(0))[0],
            )
            detect = partial(recp.divisive, probes, groups="chromosome", min_size=3, block_size=1)
            (theirs,), ours = run_r("DNAcopy", [(np.c_[chromosomes, values], DNACOPY)]), detect()
            bounds, starts = (
                theirs["ends"][:-1].astype(int),
                ours.segments()["start"][1:].to_numpy(),
            )
            changes, levels = (
                bounds[chromosomes[bounds] == chromosomes[bounds - 1]],
                fitted(values, bounds),
            )
            large = changes[np.abs(levels[changes] - levels[changes - 1]) > 0.3]
            shares = [
                f"{recp.metrics.precision_recall(ours, rows, margin=2).recall * len(rows):.0f} "
                f"of {len(rows)}"
                for rows in (changes, large)
            ]
            close = np.mean(np.abs(fitted(values, starts) - levels) < 0.1)
            cells = [
                str(len(starts) + 1),
                str(len(bounds) + 1),
                *shares,
                f"{close:.1%}",
                seconds(detect, 3),
                theirs["seconds"][0],
            ]
            print_row(name if sample == "log2" else sample, cells, ".1f")


if __name__ == "__main__":
    main()

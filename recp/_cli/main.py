"""The ``recp`` command."""

import argparse
import sys
from collections.abc import Sequence

import recp


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="recp", description=recp.__doc__)
    detect = parser.add_subparsers(required=True).add_parser("detect", help="find change points")
    detect.add_argument("file", help="a CSV file with a header; a text column labels the rows")
    arguments = parser.parse_args(argv)

    import pandas

    try:
        table = pandas.read_csv(arguments.file)
        if table.dtypes.iloc[0].kind not in "biuf":
            table = table.set_index(table.columns[0])
        print(recp.divisive(table))
    except (OSError, TypeError, ValueError) as error:
        print(f"recp: error: {error}", file=sys.stderr)
        return 1
    return 0

"""``python -m recp``."""

import sys

from recp._cli.main import command

if __name__ == "__main__":
    sys.exit(command())

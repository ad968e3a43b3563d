"""``python -m recp``."""

import sys

from recp._cli.main import main

if __name__ == "__main__":
    sys.exit(main())

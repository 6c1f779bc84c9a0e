"""`python -m exactlat`."""

import sys

from exactlat.cli import main

if __name__ == "__main__":
    sys.exit(main())

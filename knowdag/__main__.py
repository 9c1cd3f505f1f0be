"""``python -m knowdag``."""

import sys

from knowdag.cli.main import main

if __name__ == "__main__":
    sys.exit(main())

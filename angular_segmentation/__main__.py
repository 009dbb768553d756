"""`python -m angular_segmentation` is the offline tool."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())

"""`python -m relcore` is the `relcore` command."""

import sys

from relcore.cli import main

sys.exit(main())

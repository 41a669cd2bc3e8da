"""`python -m satcount`."""

import sys

from satcount.cli.main import main

sys.exit(main())

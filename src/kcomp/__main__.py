"""`python -m kcomp`."""

import sys

from kcomp.cli.main import main

sys.exit(main())

import sys

from reconciler.conformance.command import run

sys.exit(run())

"""The conformance suite: `python -m reconciler.conformance`. Only that command is public."""

"""Whole runs over many accounts: the engine, joined to state stores and the sandbox."""

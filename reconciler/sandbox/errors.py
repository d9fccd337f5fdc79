class SandboxError(Exception):
    """The sandbox cannot start, save its data, or do what it was asked."""

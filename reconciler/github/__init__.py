"""What the GitHub Action runs: a command, and its comment, issue, summary and outputs."""

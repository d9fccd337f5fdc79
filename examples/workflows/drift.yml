# Copy to .github/workflows/. OWNER is a placeholder: put in whoever hosts the action, and pin it.
name: Drift

on:
  schedule:
    - cron: "23 5 * * *"
  workflow_dispatch:

permissions:
  contents: read
  issues: write # the drift issue

# Not apply's group: a run that joins a group cancels the one waiting in it.
concurrency:
  group: reconciler-drift
  cancel-in-progress: false

jobs:
  drift:
    if: github.ref == 'refs/heads/main'
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: true # state: git reads from origin
      - uses: OWNER/reconciler@main
        with:
          command: drift
        env:
          LAPOSTA_API_KEY: ${{ secrets.LAPOSTA_API_KEY }}

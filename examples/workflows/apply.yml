# Copy to .github/workflows/. OWNER is a placeholder: put in whoever hosts the action, and pin it.
name: Apply

on:
  push:
    branches: [main]
    paths: ["specs/**"]
  workflow_dispatch:
    inputs:
      reviewed-digest:
        description: The digest of a plan that you have read. Leave it empty to be shown the plan.

permissions:
  contents: write # state: git pushes to refs/reconciler/
  pull-requests: write # the reviewed plan, and the result

# One apply at a time, and never one stopped halfway.
concurrency:
  group: reconciler-apply
  cancel-in-progress: false

jobs:
  apply:
    if: github.ref == 'refs/heads/main'
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: true # state: git pushes to origin
      - uses: OWNER/reconciler@main
        with:
          command: apply
          require-reviewed-plan: true
          reviewed-digest: ${{ inputs.reviewed-digest }}
        env:
          LAPOSTA_API_KEY: ${{ secrets.LAPOSTA_API_KEY }}

# Copy to .github/workflows/. OWNER is a placeholder: put in whoever hosts the action, and pin it.
name: Plan

on:
  pull_request:
    paths: ["specs/**"]

permissions:
  contents: read
  pull-requests: write # the comment

# A newer push makes the plan under way pointless.
concurrency:
  group: reconciler-plan-${{ github.event.pull_request.number }}
  cancel-in-progress: true

jobs:
  plan:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: true # state: git reads from origin
      - uses: OWNER/reconciler@main
        with:
          command: plan
          # Forks and Dependabot get no secrets, so they rehearse.
          sandbox: ${{ github.event.pull_request.head.repo.full_name != github.repository || github.event.pull_request.user.login == 'dependabot[bot]' }}
        env:
          LAPOSTA_API_KEY: ${{ secrets.LAPOSTA_API_KEY }}

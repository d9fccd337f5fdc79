# For hundreds of accounts, in place of plan.yml, apply.yml and drift.yml. Each shard has its own
# comment, digest and issue. OWNER is a placeholder: put in whoever hosts the action, and pin it.
#
# A repository holds only 100 secrets, so all keys go in one, ACCOUNT_KEYS, of up to 48 KB:
#
#   BAKERY_API_KEY=...
#   FLORIST_API_KEY=...
#
# Set it with `gh secret set ACCOUNT_KEYS < keys.env`, and write ${BAKERY_API_KEY} in the spec. The
# step "Load the keys" masks each value and exports it. A secret manager's action can replace it.
name: Accounts

on:
  pull_request:
    paths: ["specs/**"]
  push:
    branches: [main]
    paths: ["specs/**"]
  schedule:
    - cron: "23 5 * * *"
  workflow_dispatch:
    inputs:
      reviewed-digest:
        description: The digests of plans that you have read. Leave it empty to be shown the plans.

permissions: {}

jobs:
  plan:
    if: github.event_name == 'pull_request'
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pull-requests: write
    strategy:
      fail-fast: false # one shard's failure must not cancel the others
      matrix:
        shard: [1/4, 2/4, 3/4, 4/4] # the same in all three jobs
    concurrency:
      group: reconciler-plan-${{ github.event.pull_request.number }}-${{ matrix.shard }}
      cancel-in-progress: true
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: true # for state: git
      - name: Load the keys
        env:
          ACCOUNT_KEYS: ${{ secrets.ACCOUNT_KEYS }}
        run: |
          tr -d '\r' <<<"$ACCOUNT_KEYS" | sed -n '/^[A-Za-z0-9_]*=./p' >"$RUNNER_TEMP/keys"
          sed 's/%/%25/g; s/^[^=]*=/::add-mask::/' "$RUNNER_TEMP/keys"
          cat "$RUNNER_TEMP/keys" >>"$GITHUB_ENV"
          rm "$RUNNER_TEMP/keys"
      - uses: OWNER/reconciler@main
        with:
          command: plan
          shard: ${{ matrix.shard }}
          sandbox: ${{ github.event.pull_request.head.repo.full_name != github.repository || github.event.pull_request.user.login == 'dependabot[bot]' }}

  apply:
    if: github.ref == 'refs/heads/main' && (github.event_name == 'push' || github.event_name == 'workflow_dispatch')
    runs-on: ubuntu-latest
    permissions:
      contents: write # state: git pushes to refs/reconciler/
      pull-requests: write
    strategy:
      fail-fast: false # one shard's failure must not cancel the others
      matrix:
        shard: [1/4, 2/4, 3/4, 4/4] # the same in all three jobs
    concurrency:
      group: reconciler-apply-${{ matrix.shard }}
      cancel-in-progress: false
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: true # for state: git
      - name: Load the keys
        env:
          ACCOUNT_KEYS: ${{ secrets.ACCOUNT_KEYS }}
        run: |
          tr -d '\r' <<<"$ACCOUNT_KEYS" | sed -n '/^[A-Za-z0-9_]*=./p' >"$RUNNER_TEMP/keys"
          sed 's/%/%25/g; s/^[^=]*=/::add-mask::/' "$RUNNER_TEMP/keys"
          cat "$RUNNER_TEMP/keys" >>"$GITHUB_ENV"
          rm "$RUNNER_TEMP/keys"
      - uses: OWNER/reconciler@main
        with:
          command: apply
          shard: ${{ matrix.shard }}
          require-reviewed-plan: true
          reviewed-digest: ${{ inputs.reviewed-digest }}

  drift:
    if: github.event_name == 'schedule'
    runs-on: ubuntu-latest
    permissions:
      contents: read
      issues: write
    strategy:
      fail-fast: false # one shard's failure must not cancel the others
      matrix:
        shard: [1/4, 2/4, 3/4, 4/4] # the same in all three jobs
    concurrency:
      group: reconciler-drift-${{ matrix.shard }}
      cancel-in-progress: false
    steps:
      - uses: actions/checkout@v4
        with:
          persist-credentials: true # for state: git
      - name: Load the keys
        env:
          ACCOUNT_KEYS: ${{ secrets.ACCOUNT_KEYS }}
        run: |
          tr -d '\r' <<<"$ACCOUNT_KEYS" | sed -n '/^[A-Za-z0-9_]*=./p' >"$RUNNER_TEMP/keys"
          sed 's/%/%25/g; s/^[^=]*=/::add-mask::/' "$RUNNER_TEMP/keys"
          cat "$RUNNER_TEMP/keys" >>"$GITHUB_ENV"
          rm "$RUNNER_TEMP/keys"
      - uses: OWNER/reconciler@main
        with:
          command: drift
          shard: ${{ matrix.shard }}

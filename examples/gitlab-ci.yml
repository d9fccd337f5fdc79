# Copy to .gitlab-ci.yml. OWNER is a placeholder: put in whoever hosts reconciler, and pin a commit.
#
# Add these masked CI/CD variables:
#   LAPOSTA_API_KEY   and whatever else the specs name
#   STATE_TOKEN       a project access token with write_repository, for state: git
# Protected variables reach only protected branches, and merge requests then need --sandbox.
stages: [plan, apply]

variables:
  RECONCILER: git+https://github.com/OWNER/reconciler@main

default:
  image: python:3.12
  before_script:
    - pip install --quiet "$RECONCILER"

# On a merge request, the plan is a linked artifact.
review:
  stage: plan
  interruptible: true
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
  script:
    - reconciler validate
    - reconciler plan --format markdown | tee plan.md
  artifacts:
    when: always
    expose_as: plan
    paths: [plan.md]

plan:
  stage: plan
  rules:
    - if: $CI_PIPELINE_SOURCE != "schedule" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  script:
    - reconciler plan --out plan.json
  artifacts:
    paths: [plan.json]

# Somebody reads the plan job's log and starts this one. It applies that plan or nothing.
apply:
  stage: apply
  needs: [plan]
  resource_group: reconciler
  rules:
    - if: $CI_PIPELINE_SOURCE != "schedule" && $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
      when: manual
  script:
    # The job's own token may not push. This one stays in the environment, and out of .git/config.
    - export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0=credential.helper
    - export GIT_CONFIG_VALUE_0='!f() { echo username=reconciler; echo "password=$STATE_TOKEN"; }; f'
    - git remote set-url origin "$CI_SERVER_PROTOCOL://reconciler@$CI_SERVER_FQDN/$CI_PROJECT_PATH.git"
    - reconciler apply --plan plan.json
  allow_failure:
    exit_codes: [2] # manual steps are left

# Create a pipeline schedule to run this. It fails when there is drift.
drift:
  stage: plan
  rules:
    - if: $CI_PIPELINE_SOURCE == "schedule"
  script:
    - reconciler drift --format html --out drift.html
  artifacts:
    when: always
    paths: [drift.html]

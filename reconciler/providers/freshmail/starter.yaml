# One FreshMail account. Rehearse with `reconciler apply --sandbox`; no token is needed for that.
version: 1
provider: freshmail

connection:
  # Read from the environment, so that the token stays out of git.
  # To sign requests instead, replace it with api_key and api_secret.
  token: ${FRESHMAIL_TOKEN}

lists:
  # "newsletter" is your own key. A list that already has this name is adopted, not created again.
  newsletter:
    name: Newsletter
    description: Our monthly news
    # A field's key is its personalization tag. FreshMail's API can only add fields, so changing
    # or removing one later is a manual step.
    fields:
      first_name: {name: First name, type: text}
      birth_year: {name: Year of birth, type: number}

# Templates are made in FreshMail. Declare one to be told when it is missing or differs.
# templates:
#   welcome:
#     name: Welcome
#     html_file: templates/welcome.html

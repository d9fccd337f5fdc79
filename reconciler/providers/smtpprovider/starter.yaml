# One SMTPProvider organization. Rehearse with `reconciler apply --sandbox`; that needs no key.
version: 1
provider: smtpprovider

connection:
  # Your own server, such as https://mail.example.com.
  base_url: ${SMTPPROVIDER_BASE_URL}
  organization_id: ${SMTPPROVIDER_ORGANIZATION_ID}
  # Read from the environment, so that the key stays out of git.
  api_key: ${SMTPPROVIDER_API_KEY}
  # The legacy API has no fields, and cannot delete lists.
  # api_version: 1

# Every list has these.
fields:
  first-name: {name: First name, type: text}

lists:
  # "newsletter" is your own key. A list that already has this name is adopted, not created again.
  newsletter:
    name: Newsletter
    from_name: Our shop
    from_email: hello@example.com
    # Only this list has these.
    fields:
      interests:
        name: Interests
        type: multiselect
        options: [Offers, Events, Product news]

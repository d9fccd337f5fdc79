# One Peytz Mail account. Rehearse with `reconciler apply --sandbox`; no key is needed for that.
version: 1
provider: peytz

connection:
  # Your own host, such as https://acme.peytzmail.com.
  base_url: ${PEYTZ_BASE_URL}
  # Read from the environment, so that the key stays out of git.
  api_key: ${PEYTZ_API_KEY}

lists:
  # "newsletter" is your own key. A list that already has this name is adopted, not created again.
  newsletter:
    name: Newsletter
    description: Our monthly news
    # A new list needs these three. The template must be one that your account has.
    default_template: newsletter
    send_confirmation_mail: false
    send_welcome_mail: false

# All lists share these. Each key is the field's id in Peytz Mail.
fields:
  city: {name: City, type: text}
  interests:
    name: Interests
    type: multiselect
    options: {offers: Offers, events: Events, products: Product news}

# The API cannot write templates. Declaring one checks that it exists.
# templates:
#   newsletter: {name: newsletter}

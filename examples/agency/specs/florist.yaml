extends: [_base.yaml, _loyalty.yaml]

connection:
  api_key: ${FLORIST_API_KEY}

templates:
  welcome:
    from_name: The florist
    from_email: florist@example.com
    # A list replaces the inherited one; it is not added to it.
    lists: [newsletter, loyalty]

extends: _base.yaml

connection:
  api_key: ${BAKERY_API_KEY}

lists:
  newsletter:
    name: Fresh from the oven

templates:
  welcome: {from_name: The bakery, from_email: bakery@example.com}

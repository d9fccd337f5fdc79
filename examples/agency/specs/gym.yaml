extends: _base.yaml

connection:
  api_key: ${GYM_API_KEY}

lists:
  newsletter:
    fields:
      birthday: null
      club: {name: Home club, type: select, options: [North, South]}

templates: null

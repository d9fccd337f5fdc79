extends: _base.yaml
provider: ubivox
connection:
  base_url: https://club.example.com
  username: ${UBIVOX_USERNAME}
  password: ${UBIVOX_PASSWORD}
fields:
  level: {name: Level, type: select, options: {a: Beginner, b: Expert}}
lists:
  members:
    name: Members
    language: en
    from_name: The club
    from_email: club@example.com
    primary_data_fields: [level]

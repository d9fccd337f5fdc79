version: 1
provider: laposta
state: git

connection:
  # Leaves room for the client's own webshop.
  rate_limit: 90

policy:
  ignore: ["lists.test-*"]

lists:
  newsletter:
    name: Newsletter
    description: Managed by the agency
    fields:
      first-name: {name: First name, type: text, required: true}
      birthday: {name: Birthday, type: date}

templates:
  welcome:
    name: Welcome
    subject: Thanks for signing up
    lists: [newsletter]
    # Relative to this file, whoever extends it.
    html_file: templates/welcome.html

extends: _base.yaml
provider: laposta
connection:
  api_key: ${LAPOSTA_API_KEY}
lists:
  news:
    name: Weekly news
    fields:
      size: {name: Størrelse, type: select, options: [S, M, L]}
      phone: {name: Phone}
    webhooks:
      crm: {event: subscribed, url: "https://crm.example.com/in?token=${CRM_TOKEN:-fixture}"}
templates:
  welcome:
    name: Welcome
    subject: Hello
    from_name: The shop
    from_email: hello@example.com
    lists: [news]
    html_file: welcome.html

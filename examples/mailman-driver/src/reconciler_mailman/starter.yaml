# One GNU Mailman 3 server. `reconciler providers mailman` lists every attribute.
version: 1
provider: mailman

connection:
  # The [webservice] section of mailman.cfg. Plain http works on loopback only.
  base_url: ${MAILMAN_URL:-http://localhost:8001}
  username: restadmin
  password: ${MAILMAN_PASSWORD}

domains:
  # "main" is your own key. A domain that already has this mail_host is adopted.
  main:
    mail_host: lists.example.com

lists:
  # This is announce@lists.example.com. A list's address cannot change later.
  announce:
    list_name: announce
    domain: main
    name: Announcements
    description: News about the project
    default_member_action: hold

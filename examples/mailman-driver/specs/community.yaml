# A project's mailing lists: one to announce on, one to talk on, and a closed one.
version: 1
provider: mailman

connection:
  base_url: ${MAILMAN_URL:-http://localhost:8001}
  password: ${MAILMAN_PASSWORD}

domains:
  main:
    mail_host: lists.example.com
    description: The project's lists
    templates:
      # For each list that has no footer of its own. Mailman fills in $language.
      footer:
        name: list:member:regular:footer
        url: https://www.example.com/mail/$language/footer.txt

lists:
  announce:
    list_name: announce
    domain: main
    name: Announcements
    description: Releases and security notices
    default_member_action: hold
    reply_goes_to_list: explicit_header
    reply_to: users@lists.example.com
    templates:
      welcome:
        name: list:user:notice:welcome
        url: https://www.example.com/mail/welcome.txt
  users:
    list_name: users
    domain: main
    name: Users
    description: Questions and answers
    subject_prefix: "[users]"
    dmarc_mitigate_action: munge_from
    max_message_size: 200
  board:
    list_name: board
    domain: main
    name: Board
    advertised: false
    archive_policy: private
    subscription_policy: confirm_then_moderate

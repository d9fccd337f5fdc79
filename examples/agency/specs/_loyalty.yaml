lists:
  loyalty:
    name: Loyalty club
    fields:
      points: {name: Points, type: number, in_form: false}
      tier: {name: Tier, type: select, options: [Bronze, Silver, Gold], in_form: false}

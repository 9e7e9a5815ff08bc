# A simulated insurer at the end of 2024; simulate.py made its data. `runoff roll` takes it on to March and June.
format: 1
title: A simulated insurer
purpose: An example of quarterly closes. The data are simulated, and no insurer stands behind them.
date: 2025-01-20
currency: EUR

data:
  transactions:
    file: transactions.csv    # to 30 June 2025; `valuation` cuts it back
    origin: loss_date
    development: booked
    value: amount
    claim: claim
    kind: kind
    payment_kinds: [payment]
    reserve_kinds: [reserve]
  premium: premium.csv        # for whole years
  by: line
  valuation: 2024-12-31

methods: [mack_incurred, bornhuetter_ferguson_incurred, cape_cod]

selected:
  - reason: Case reserves have proved close to the final cost.
    method: mack_incurred
  - reason: The newest year is too young to develop, so the plan carries it.
    origins: {latest: 1}
    method: bornhuetter_ferguson_incurred

segments:
  - segment: {line: motor}
    title: Motor
    judgement:
      - reason: The plan.
        loss_ratio: 0.72
  - segment: {line: property}
    title: Property
    judgement:
      - reason: The plan.
        loss_ratio: 0.60

valuation:
  discount_rate: 0.025   # an assumption for the example, not a market rate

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
    large_threshold: 50000    # the triangles hold each claim up to this; the rest comes back in below
  recoveries:
    file: transactions.csv
    origin: loss_date
    development: booked
    value: amount
    where: {kind: recovery}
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
    line_of_business: motor_liability
    judgement:
      - reason: The plan, for claims up to the cap.
        loss_ratio: 0.72
    large_claims:
      reason: About two injury claims a year turn out large, some nine months after the accident on average.
      claims:
        - {claim: I23-6, ultimate: 200000, reason: Counsel expects more than the case reserve.}
      unreported: [{count: 2, size: 200000, delay: 9}]
      paid_over: [0.2, 0.35, 0.3, 0.15]
      uncertainty: 0.3
    reinsurance:
      - name: Motor excess of loss
        reason: The same terms in every year.
        retention: 150000
        limit: 850000
        default_probability: 0.0024
  - segment: {line: property}
    title: Property
    line_of_business: fire_property
    judgement:
      - reason: The plan.
        loss_ratio: 0.60
    adjustments:
      - name: Hail
        reason: No claim from the storm of 29 December was reported by the year end. About 25 are expected, at 4,000 each.
        origin: 2024
        amount: 100000
        until: 2024-12-31
    large_claims:
      reason: Large property claims are known at once, and their case reserves have held.
    recoveries:
      reason: Recoveries follow settlement, so the young years' are taken as a ratio to their claims.
      method: ratio
    reinsurance:
      - name: Property quota share
        reason: The same share in every year.
        quota_share: 0.3
        default_probability: 0.0005

expenses:
  reason: The claims department's costs, for both lines together.
  costs:
    - {year: 2022, expenses: 131000}
    - {year: 2023, expenses: 142000}
    - {year: 2024, expenses: 155000}

valuation:
  discount_rate: 0.025   # an assumption for the example, not a market rate

format: 1
title: A small stored review, on invented data
date: '2024-02-01'
currency: EUR
unit: 1000
data:
  paid: paid.csv
  premium: premium.csv
  cumulative: true
methods:
- cape_cod
judgement:
- reason: A late claim.
  exclude:
  - origin: 2021
    age: 12
- reason: Some claims are still open.
  tail: 1.02
- reason: The plan.
  loss_ratio: 0.7
selected:
- reason: Little is paid yet.
  origins:
  - 2023
  weights:
    mack: 0.5
    bornhuetter_ferguson: 0.5
valuation:
  discount_rate: 0.03
commentary:
  summary: Kept to test that later releases open it.

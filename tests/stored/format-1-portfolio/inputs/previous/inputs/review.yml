format: 1
title: Two lines, on invented data
data:
  paid:
    file: lines.csv
    value: paid
  incurred:
    file: lines.csv
    value: incurred
  development: valuation
  by: line
  cumulative: true
  valuation: '2019-12-31'
judgement:
- reason: Some claims are still open.
  segment:
    line: motor
  tail: 1.02
selected:
- reason: Case reserves are reliable.
  segment:
    line: home
  method: mack_incurred
valuation:
  discount_rate: 0.03

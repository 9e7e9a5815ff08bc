format: 1
title: Two lines and their provisions, on invented data
data:
  paid: {file: lines.csv, value: paid}
  incurred: {file: lines.csv, value: incurred}
  development: valuation
  by: line
  cumulative: true
methods: [mack_incurred]
segments:
  - segment: {line: motor}
    judgement:
      - {reason: Some claims are still open., tail: 1.02}
      - {reason: Payments have sped up., ages: [12], last: 2}
    reinsurance:
      - {name: Quota share, reason: The same share in every year., quota_share: 0.25}
  - segment: {line: home}
    selected:
      - {reason: Case reserves are reliable., method: mack_incurred}
valuation:
  discount_rate: 0.03

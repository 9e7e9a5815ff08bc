# The review at the end of 2015: the same data as 2016.yml, cut back by one year.
format: 1
title: Turkish motor third-party liability, year end 2015
purpose: >
  An example on published data for the whole market. The selections show how the settings work,
  and are nobody's professional opinion.
date: 2016-02-15
currency: TRY

data:
  paid: ../yeldan2018/inputs/paid_cumulative.csv
  incurred: ../yeldan2018/inputs/incurred_cumulative.csv
  cumulative: true
  valuation: 2015-12-31

judgement:
  - reason: Payments still grow by 6% in the sixth year, so the triangle ends long before the claims do.
    tail: inverse_power
  - reason: Incurred claims still grow by almost 6% in the sixth year.
    basis: incurred
    tail: exponential

selected:
  - reason: Case reserves hold what is known of the open claims, which the paid tail can only guess at.
    method: mack_incurred

# The review at the end of 2015: the data of 2016.yml, cut back by one year.
format: 1
title: Turkish motor third-party liability, 2015
purpose: An example on published market data. Its selections are nobody's professional opinion.
date: 2016-02-15
currency: TRY

data:
  paid: ../yeldan2018/inputs/paid_cumulative.csv
  incurred: ../yeldan2018/inputs/incurred_cumulative.csv
  cumulative: true
  valuation: 2015-12-31

judgement:
  - reason: Claims follow prices. Past rates are the World Bank's for consumer prices; 8% is about their mean.
    basis: both
    inflation: {2011: 0.0647, 2012: 0.0889, 2013: 0.0749, 2014: 0.0885, 2015: 0.0767}
    future_inflation: 0.08
  - reason: Payments still grow by 6% in the sixth year, so the claims outlast the triangle.
    tail: exponential
    tail_from: 24
  - reason: Incurred claims also grow by almost 6% in the sixth year.
    basis: incurred
    tail: exponential

selected:
  - reason: Case reserves hold what is known of the open claims, which a paid tail can only guess at.
    method: mack_incurred

valuation:
  discount_rate: 0.10

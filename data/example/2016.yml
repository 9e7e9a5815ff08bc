# The Turkish market, 2010-2016, from M. Yeldan's thesis (Hacettepe, 2018). docs/tutorial.md explains it.
format: 1
title: Turkish motor third-party liability, 2016
purpose: An example on published market data. Its selections are nobody's professional opinion.
date: 2017-02-15
currency: TRY

data:
  paid: ../yeldan2018/inputs/paid_cumulative.csv
  incurred: ../yeldan2018/inputs/incurred_cumulative.csv
  cumulative: true

previous: ../../build/example/2015

judgement:
  - reason: Claims follow prices. Past rates are the World Bank's for consumer prices; 8% is about their mean.
    basis: both
    inflation: {2011: 0.0647, 2012: 0.0889, 2013: 0.0749, 2014: 0.0885, 2015: 0.0767, 2016: 0.0778}
    future_inflation: 0.08
  - reason: Payments still grow by 5% in the seventh year, so the claims outlast the triangle.
    tail: exponential
    tail_from: 24
  - reason: Incurred claims also grow by almost 6% in the seventh year.
    basis: incurred
    tail: exponential
  - reason: 2013 grew far less in its fourth year than any earlier origin, in both triangles. One such year is not yet a trend.
    basis: both
    exclude: [{origin: 2013, age: 36}]

selected:
  - reason: Case reserves hold what is known of the open claims, which a paid tail can only guess at.
    method: mack_incurred
  - reason: Case reserves of the young years are the least settled, so paid gets equal weight.
    origins: [2015, 2016]
    weights: {mack: 0.5, mack_incurred: 0.5}

valuation:
  discount_rate: 0.10   # an assumption for the example, not a market rate

# Grinnell Mutual's five lines at the end of 2006. data/README.md gives the source.
format: 1
title: Grinnell Mutual Group, year end 2006
purpose: An example on public filings. Its selections use only what was known at the valuation date, and are nobody's professional opinion.
date: 2007-02-15
currency: USD
unit: 1000

data:
  paid: {file: schedule_p.csv, value: paid}
  incurred: {file: schedule_p.csv, value: incurred}
  premium: {file: schedule_p.csv, value: premium}
  origin: accident_year
  development: calendar_year
  by: line
  cumulative: true
  basis: net
  valuation: 2006-12-31

selected:
  - reason: Case reserves have run off steadily, and hold what is known of the open claims.
    method: mack_incurred
  - reason: Little of the two newest years has been paid and their case reserves are the least settled, so premium gets half the weight.
    origins: {latest: 2}
    weights: {mack_incurred: 0.5, cape_cod: 0.5}

segments:
  - segment: {line: ppauto}
    title: Private motor liability
    group: Motor
    judgement:
      - reason: Case reserves of 0.5% of paid claims are still open after nine years.
        tail: 1.005
  - segment: {line: comauto}
    title: Commercial motor liability
    group: Motor
  - segment: {line: othliab}
    title: Other liability
    group: Liability
    judgement:
      - reason: Case reserves of 1% of paid claims are still open after nine years.
        tail: 1.01
  - segment: {line: prodliab}
    title: Product liability
    group: Liability
    judgement:
      - reason: Product claims are reported late, and incurred amounts still grow at the last age.
        basis: incurred
        tail: 1.05
      - reason: The paid tail is the incurred one, and the case reserves still open at the last age.
        tail: 1.11
      - reason: About the average loss ratio of the older years on incurred claims, tail included.
        loss_ratio: 0.65
    selected:
      - reason: The book is small, and a few claims move its young years by more than their premium.
        origins: {latest: 3}
        method: bornhuetter_ferguson_incurred
  - segment: {line: wkcomp}
    title: Workers' compensation
    judgement:
      - reason: Case reserves of 2.5% of paid claims are still open after nine years.
        tail: 1.025

valuation:
  discount_rate: 0.04   # an assumption for the example, not a market rate
  earlier_estimates: booked_to_2005.csv

commentary:
  total: The amounts include defence costs. Estimates up to 2005 are the company's own, as it filed them.

# yaml-language-server: $schema=review.schema.json
#
# Build this review with:  runoff report review.yml -o report
# Paths start from this file's folder. Only `data` is required.
format: 1

title: Motor third-party liability
purpose: To estimate the unpaid claims at the valuation date.
# author: Your name
# date: 2025-02-15          # the report's date; the clock is never used
language: en                # or tr
currency: TRY
unit: 1                     # 1000 if the data are in thousands

data:
  # The sample is the Turkish market, 2010-2016, from M. Yeldan's thesis (Hacettepe, 2018).
  paid: sample-paid.csv     # or {file: claims.xlsx, sheet: Paid}
  incurred: sample-incurred.csv
  # premium: premium.csv    # two columns: origin and premium
  # counts: counts.csv
  cumulative: true
  # by: [line]              # one result for each segment

# Each judgement needs a reason. The report prints it with its effect on the reserve.
judgement:
  - reason: Payments still grow by 5% in the last observed year.
    tail: exponential       # or a number, inverse_power, weibull, bondy
  # - reason: The pattern has lengthened.
  #   last: 3               # average the last three periods; `trim: true` drops high and low
  # - reason: One large claim.
  #   exclude: [{origin: 2013, age: 36}]    # or {origin: 2013}, or {calendar: 2016}
  # - reason: Too few data at this age.
  #   basis: incurred       # paid (the default), incurred or both
  #   factors: {72: 1.05}
  # - reason: Claims follow prices.
  #   inflation: 0.08       # or by period: {2011: 0.06, 2012: 0.09, ...}
  #   future_inflation: [0.10, 0.08]
  # - reason: Our own history is thin.
  #   benchmark: us_private_auto            # or your own shares of ultimate by age
  # - reason: The business plan.
  #   loss_ratio: 0.75      # or by origin; needs premium

# What is booked. An origin that is not named gets the chain ladder on paid (mack).
selected:
  - reason: It weighs paid, incurred and case reserves, and came nearest to real outcomes in a back-test.
    method: stack           # needs incurred, and is more accurate with premium
  # - reason: Little has been paid yet, and case reserves say more.
  #   origins: [2015, 2016]
  #   weights: {mack: 0.5, mack_incurred: 0.5}    # or method: mack_incurred

# The methods to compare. Without this, all that the data allow.
# methods: [mack, mack_incurred, stack, munich, bootstrap, blend]

# valuation:
#   discount_rate: 0.10

# previous: ../last-quarter/report    # adds the movement from that review

# commentary:
#   summary: Your own words, printed at the head of this section.

# chapters: [large-claims.ipynb]      # your own notebooks, added before the appendix

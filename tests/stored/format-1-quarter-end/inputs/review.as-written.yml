format: 1
title: A quarter end, on invented data
data: {paid: march.csv, development: valuation, cumulative: true}
methods: []
draws: 1000

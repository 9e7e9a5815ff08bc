#show: report.with(lang: "$lang$")

# %% tags=["parameters"]
settings = {"files": {"paid": "../inputs/paid.csv"}, "reading": {}}

# %% [markdown]
# # The answer

# %%
from runoff.present import track_record as show
from runoff.present.page import Page
from runoff.review.calibration import summary
from runoff.review.calibration.track_record import opened

page, record = Page(), opened(settings)
table, first = summary(record.main), record.squares[0]
page.text(
    "A 90% range should contain the outcome nine times in ten. Each method was fitted to triangles of "
    "{origins} origins, as they stood at a past date, and its range was compared with what was then paid "
    "up to {age} months. Of {total:,} such squares, {clean:,} are clean: every amount paid by that date is "
    "positive, and so is any premium. The figures here are for {which}.",
    origins=len(first.paid.origins),
    age=first.paid.ages[-1],
    total=len(record.squares),
    clean=sum(square.clean for square in record.squares),
    which="the clean ones" if record.main["clean"].all() else "all of them",
)
show.verdicts(page, record.main)

# %%
show.measures(
    page,
    "answer",
    table,
    "Where the outcomes fell in each method's distribution",
    "failed inside_50 inside_90 below_5 above_95 above_99_5 ks crps",
    note=f"If the ranges hold: 50%, 90%, 5%, 5% and 0.5%, and KS under {table['ks_limit'].max():.3f}. "
    f"The CRPS is a share of {'paid to date' if first.premium is None else 'premium'}; lower is better. "
    "A failure counts as an outcome above the range."
    + " A name such as blend:paid is the method given only those data."
    * any(":" in m for m in record.methods),
)
show.most_accurate(page, table)
if len({square.segment for square in record.squares}) < len(record.squares):
    page.text(
        "Squares from one history share origins, so they are not independent, and the tests of chance are "
        "stricter than the evidence allows."
    )

# %% [markdown]
# If a method's distributions are right, the outcome is as likely to fall at one percentile as at
# another, and the sorted percentiles lie on the diagonal of a p-p plot. A curve that starts flat and
# ends flat means ranges that are too narrow: outcomes pile up at both ends. A curve above the diagonal
# means reserves that were too low, and one below it, too high.

# %%
page.figure(
    "pp",
    show.pp_plots(dict(list(record.main.groupby("method", sort=False))), record.methods),
    "The p-p plot of each method. A method whose ranges hold stays in the grey band 19 times in 20.",
)

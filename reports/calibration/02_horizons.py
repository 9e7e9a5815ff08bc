# %% tags=["parameters"]
settings = {"files": {"paid": "../inputs/paid.csv"}, "reading": {}}
language = "en"

# %%
from runoff.present import track_record as show
from runoff.present.page import Page
from runoff.review.calibration.track_record import opened
from runoff.review.distribution.dependence import USUAL_CORRELATION

page, record = Page(language), opened(settings)
tables = record.tables()
columns = "squares inside_90 below_5 above_95 above_99_5 interval_score"
if "one_year" in tables:
    page.heading("track.one_year")
    page.say("track.one_year_text")
    show.measures(page, "one-year", tables["one_year"], page.words("track.one_year_table"), columns)

# %%
if "totals" in tables:
    page.heading("track.totals")
    page.say("track.totals_text", group=record.group, correlation=USUAL_CORRELATION)
    show.measures(page, "totals", tables["totals"], page.words("track.totals_table"), columns)

# %%
if len(record.payments):
    page.heading("track.payments")
    page.say("track.payments_text", diagonals=record.diagonals)
    show.payments(page, record)

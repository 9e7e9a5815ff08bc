# %% tags=["parameters"]
settings = {"files": {"paid": "../inputs/paid.csv"}, "reading": {}}
language = "en"

# %%
from runoff.present import track_record as show
from runoff.present.page import Page
from runoff.review.calibration.track_record import opened

page, record = Page(language), opened(settings)
page.heading("track.percentiles")
page.say("track.pp_text")
by_method = dict(list(record.main.groupby("method", sort=False)))
page.figure("pp", show.pp_plots(page, by_method, record.methods), page.words("track.pp_chart"))

# %%
page.heading("track.surprises", level=2)
page.say("track.surprises_text")
show.furthest(page, record.main, record.methods[0])

# %%
if record.group:
    page.heading("track.by_group", level=2, group=record.group)
    page.say("track.small_groups")
    show.by_group(page, record)

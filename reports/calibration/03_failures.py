# %% tags=["parameters"]
settings = {"files": {"paid": "../inputs/paid.csv"}, "reading": {}}
language = "en"

# %%
from runoff.present import track_record as show
from runoff.present.page import Page
from runoff.review.calibration.track_record import opened

page, record = Page(language), opened(settings)
tables, others = record.tables(), [square for square in record.squares if not square.clean]
page.heading("track.awkward")
if others and "clean" in tables:
    page.say("track.awkward_text", count=len(others), still=sum(square.outcome == 0 for square in others))
    caption, note = page.words("track.awkward_table"), page.words("track.awkward_note")
    columns = "inside_90 below_5 above_95 above_99_5 ks"
    show.measures(page, "others", tables["not_clean"], caption, f"squares failed {columns}", note)
    if "not_clean_paying" in tables:
        caption = page.words("track.paying_table")
        show.measures(page, "paying", tables["not_clean_paying"], caption, f"squares {columns}")

# %%
failed = show.failures(page, record)
if len(failed):
    page.table("failures", failed, page.words("track.failures_table"))
else:
    page.say("track.no_failures")
if record.left_out:
    page.table("left-out", show.left_out(page, record), page.words("track.left_out_table"))

# %% tags=["parameters"]
settings = {"files": {"paid": "../inputs/paid.csv"}, "reading": {}}
language = "en"

# %%
from runoff.present.page import Page
from runoff.review.calibration.candidates import is_review, method_of
from runoff.review.calibration.track_record import opened

page, record = Page(language), opened(settings)
page.heading("track.how")
page.say("track.how_text")
reviewed, names = any(map(is_review, record.methods)), dict.fromkeys(map(method_of, record.methods))
if reviewed or names.keys() & {"blend", "stack"}:
    page.say("track.chosen_here")
if reviewed:
    page.heading("track.review_name", level=2)
    page.say("spread.method")
for name in names:
    page.heading(f"method.{name}.name", level=2)
    page.say(f"method.{name}.formula")
    page.say("track.assumptions", text=page.words(f"method.{name}.assumptions"))

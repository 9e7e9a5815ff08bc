# %% tags=["parameters"]
settings = {"files": {"paid": "../inputs/paid.csv"}, "reading": {}}
language = "en"

# %%
from runoff.present import track_record as show
from runoff.present.page import Page
from runoff.review.calibration import summary
from runoff.review.calibration.candidates import is_review
from runoff.review.calibration.track_record import opened

page, record = Page(language), opened(settings)
table, first = summary(record.main), record.squares[0]
page.heading("track.answer")
page.say(
    "track.intro",
    origins=len(first.paid.origins),
    age=first.paid.ages[-1],
    total=len(record.squares),
    clean=sum(square.clean for square in record.squares),
    which=page.words("track.the_clean" if record.main["clean"].all() else "track.all_squares"),
)
show.verdicts(page, record.main)

# %%
notes = [page.words("track.answer_note", limit=table["ks_limit"].max())]
if any(map(is_review, record.methods)):
    notes.append(page.words("track.review_note"))
if any(":" in method for method in record.methods):
    notes.append(page.words("track.limited_note"))
columns = "failed inside_50 inside_90 below_5 above_95 above_99_5 ks"
show.measures(page, "answer", table, page.words("track.answer_table"), columns, " ".join(notes))

# %%
show.most_accurate(page, table)
scale = page.words("track.paid_to_date" if first.premium is None else "track.premium")
caption, note = page.words("track.accuracy_table", scale=scale), page.words("track.accuracy_note")
show.measures(page, "accuracy", table, caption, "mean_error absolute_error crps interval_score", note)
if len({square.segment for square in record.squares}) < len(record.squares):
    page.say("track.overlap")

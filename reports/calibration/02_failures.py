# %% tags=["parameters"]
settings = {"files": {"paid": "../inputs/paid.csv"}, "reading": {}}

# %% [markdown]
# # Awkward squares and failures

# %%
from runoff.present import track_record as show
from runoff.present.page import Page
from runoff.review.calibration.track_record import opened

page, record = Page(), opened(settings)
tables, others = record.tables(), [square for square in record.squares if not square.clean]
if others and "clean" in tables:
    page.text(
        "The squares that are not clean, {count:,} in all, have a zero or negative amount or premium. Each "
        "gets a distribution or a reason from every method. In {still:,} of them nothing more was paid; a "
        "method that foresaw exactly that is scored at the 50th percentile, which flatters its coverage.",
        count=len(others),
        still=sum(square.outcome == 0 for square in others),
    )
    columns = "squares failed inside_90 below_5 above_95 above_99_5 ks"
    note = "A failure counts as an outcome above the range. There is no CRPS: premium is often near zero."
    show.measures(page, "others", tables["not_clean"], "The squares that are not clean", columns, note)

# %%
if len(failed := show.failures(record.scores)):
    page.table("failures", failed, "Why a method gave no distribution; results.xlsx has every square")
else:
    page.text("Every method gave a distribution for every square.")
if record.left_out:
    page.table("left-out", show.left_out(record), "Segments that have no square, and so no outcome to test")

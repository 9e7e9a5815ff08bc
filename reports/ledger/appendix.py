# %% tags=["parameters"]
study = "yeldan2018"

# %% [markdown]
# # Appendix: the ledger
#
# Every figure that we transcribed from the study has one verdict, computed from the numbers each
# time this document is built. `ledger.csv`, beside this document, has every figure with ours, the
# tolerance, a note and the cause of any difference.

# %%
from runoff.present.page import Page
from runoff.studies.chapter import show_notes, show_verdicts
from runoff.studies.ledger import MEANINGS, about

page = Page()
page.text("\n".join(f"- **{verdict.capitalize()}:** {meaning}" for verdict, meaning in MEANINGS.items()))
show_verdicts(page, study)
show_notes(page, study)
page.text("**Source.** {citation}. {provenance}", **about(study))

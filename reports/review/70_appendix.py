# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
from runoff.publish.open_review import open_report

result, page = open_report(settings)

# %%
page.chapter(page.words("section.appendix"))
for section in ("appendix",) if result.only else ("appendix", "data", "diagnostics"):
    page.commentary(section)
page.say("diagnostics.chapter.intro")

# %% tags=["parameters"]
settings = "../inputs/review.yml"

# %%
import runoff
from runoff.publish.opening import open_review

review, page = open_review(settings)
page.section("appendix")

# %%
page.heading("appendix.methods", level=2)
for method in review.methods_used:
    page.heading(f"method.{method}.name", level=3)
    page.say(f"method.{method}.formula")
    page.say(
        "appendix.assumes",
        **{part: page.words(f"method.{method}.{part}") for part in ("assumptions", "reference")},
    )

# %%
page.heading("appendix.rebuild", level=2)
page.say("appendix.rebuild_text", version=runoff.__version__, seed=review.plan.seed, draws=review.plan.draws)
files = page.frame(
    {name: [digest] for name, digest in review.files.values()}, "appendix.file", "appendix.digest"
)
page.table("files", files, page.words("appendix.files"))
page.say("appendix.limits")

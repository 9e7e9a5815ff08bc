# %% tags=["parameters"]
settings = {"files": {"paid": "../inputs/paid.csv"}, "reading": {}}

# %% [markdown]
# # How it is measured
#
# A square is a run of origins whose development is known for as many periods as there are origins.
# A method sees only its upper triangle. The outcome $y$ is the total paid after that date, up to the
# square's last age. The method's distribution $F$ is that of its draws; a method with only a standard
# error has a log-normal reserve, as in a review.
#
# - The **percentile** of the outcome is $F(y)$. **Coverage** is the share of percentiles from 5% to 95%.
# - The **KS distance** is the largest gap between the percentiles' distribution and the uniform. Its
#   limit is the gap that chance passes one time in twenty, if the squares are independent. Squares of
#   one period share its inflation and its reserving cycle, so another period may give other figures.
# - The **CRPS**, or continuous ranked probability score, is
#   $E\left|X - y\right| - \frac{1}{2} E\left|X - X'\right|$ for two
#   independent draws $X$ and $X'$ from $F$. It is the mean error of a whole distribution: widening a
#   range can mend its coverage, but the CRPS rewards only a range that is both honest and narrow.
# - A **failure** is not dropped. It is scored as if the method had set no reserve and been exceeded.

# %%
from runoff.present.page import Page
from runoff.review.calibration.track_record import opened

page, record = Page(), opened(settings)
names = list(dict.fromkeys(method.partition(":")[0] for method in record.methods))
for name in names:
    page.text("## {title}", title=page.words(f"method.{name}.name"))
    page.say(f"method.{name}.formula")
    page.text("**Assumptions.** {text}", text=page.words(f"method.{name}.assumptions"))
    if name == "blend":
        page.text(
            "The blend's weights were chosen on the Casualty Actuarial Society's squares for accident "
            "years 1998 to 2007. On those its figures are a little flattering; any others are a fair test."
        )

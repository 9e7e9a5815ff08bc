# %% tags=["parameters"]
paid = None  # a file; None for the study's own triangles
incurred = None
cumulative = None
close_oldest = True

# %%
from runoff.present.page import Page
from runoff.present.paid_incurred import gap_chart, gap_table
from runoff.studies.chapter import show_amounts
from runoff.studies.yeldan2018 import tables
from runoff.studies.yeldan2018.application import application

page, study = Page(), application(paid, incurred, cumulative, close_oldest)

# %% [markdown]
# # How the methods compare

# %% tags=["show"]
import runoff as ro

paid, incurred = study.paid, study.incurred

# %% [markdown]
# The four methods treat the second triangle in four ways. Mack ignores it. Munich lets it adjust the factors,
# which may narrow the gap between the two ultimates but does not close it. ECLR projects the difference
# between the triangles down to nothing. The paid-incurred chain makes their meeting a condition, and pays for
# its single answer and its quantiles with the assumption of a distribution (@tbl-features).

# %%
page.table(
    "features", tables.features(study), "What each method needs and gives (after the thesis's Table 5.1)"
)

# %% tags=["show"]
for method in (ro.mack, ro.munich, ro.eclr, ro.paid_incurred_chain):
    on_paid = method(paid, incurred, basis="paid", close_oldest=close_oldest)
    on_incurred = method(paid, incurred, basis="incurred", close_oldest=close_oldest)
    print(f"{method.__name__:<20}{on_paid.reserve:>16,.0f}{on_incurred.reserve:>16,.0f}")

# %%
pairs = tables.pairs(study)
gaps = gap_table(pairs, study.fits["mack_paid"].latest, scale=study.money.scale)
page.text(
    "@tbl-gaps and @fig-gaps measure the gap on these data. It is widest under {widest} and narrowest "
    "under {narrowest}. The row for PIC compares its two one-triangle variants; on both triangles it has "
    "one reserve.",
    widest=gaps["Gap"].abs().idxmax(),
    narrowest=gaps["Gap"].abs().idxmin(),
)
show_amounts(page, study.money, "gaps", gaps, "The gap between paid and incurred", {gaps.columns[-1]: ".1%"})
page.figure(
    "gaps", gap_chart(pairs), "The ultimate on paid as a share of that on incurred. At 100% they agree"
)

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# A small standard error is the method's own claim. Test it: hide the latest diagonal with `ro.backtest`, and
# see which method forecast its payments best.

# %% tags=["solution"]
for method in ("chain_ladder", "munich", "eclr", "paid_incurred_chain"):
    test = ro.backtest(method, paid, incurred)
    print(f"{method:<20} paid was {test.total['actual'] / test.total['expected'] - 1:+.1%} from the forecast")
# One diagonal cannot rank methods. But see where the method with the smallest standard error comes.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Keep only the latest three link ratios at each age, with `last=3`. What happens to the gap between the
# chain ladder's two reserves?

# %% tags=["solution"]
for last in (None, 3):
    first, second = (
        ro.chain_ladder(paid, incurred, basis=basis, close_oldest=close_oldest, last=last).reserve
        for basis in ("paid", "incurred")
    )
    print(f"last={last}: {first:,.0f} on paid, {second:,.0f} on incurred, gap {second - first:,.0f}")
# If recent ratios differ from old ones, a pattern has changed, which none of the four methods allows.

# %% [markdown]
# ## References {.unnumbered}
#
# - Quarg, G. and Mack, T. (2004). Munich chain ladder. Reprinted in *Variance* 2(2), 2008.
# - Merz, M. and Wüthrich, M. V. (2010). Paid-incurred chain claims reserving method. *Insurance: Mathematics
#   and Economics* 46(3).
# - Yeldan (2018), chapter 5.

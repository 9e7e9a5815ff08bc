# %% tags=["parameters"]
claims = None  # a file with one claim or policy to a row; None for our simulated portfolio
target_column = "amount"
factors = None  # names, separated by commas; None for all the other columns
weight_column = None
origin_column = "origin"
development_column = "development"
grain = None
as_printed = claims is None

# %%
from runoff.present.page import Page
from runoff.studies.barlas2010 import analysis, charts, quoted
from runoff.studies.barlas2010.book import book
from runoff.studies.barlas2010.conclusions import conclusions
from runoff.studies.chapter import show_conclusions

page = Page()
data = book(claims, target_column, factors, weight_column, origin_column, development_column, grain)

# %% [markdown]
# # Conclusions

# %%
if as_printed:
    show_conclusions(page, conclusions())
    page.text(
        "In our portfolios the classes differ in size of claim but develop alike (@fig-differences). On "
        "average the pooled reserve is {pooled:,.0f} lira, the classes' sum {by_class:,.0f}, and the amount "
        "in fact left to pay {unpaid:,.0f}.",
        **analysis.simulated_reserves().mean(),
    )
    caption = "What reserving by class adds, in portfolios whose classes develop alike"
    page.figure("differences", charts.differences(), caption)

# %%
if not as_printed:
    page.text(
        "In {source}, the number of classes is {chaid} by CHAID and {cart} by CART.",
        source=data.source,
        chaid=len(data.chaid.rules()),
        cart=len(data.cart.rules()),
    )
    if data.summed:
        page.text(
            "Reserving by CART's first split gives {summed}, against {pooled} pooled. The difference is "
            "{difference}{scale}.",
            **quoted.reserves(data.summed, data.money),
        )

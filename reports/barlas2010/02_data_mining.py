# %% tags=["parameters"]
claims = None  # a file with one claim or policy to a row; None for our simulated portfolio
target_column = "amount"
factors = None  # names, separated by commas; None for all the other columns
weight_column = None
origin_column = "origin"
development_column = "development"
grain = None

# %%
from runoff.present.page import Page
from runoff.studies.barlas2010 import charts, quoted
from runoff.studies.barlas2010.book import book

page = Page()
data = book(claims, target_column, factors, weight_column, origin_column, development_column, grain).example

# %% [markdown]
# # Data mining in brief

# %% tags=["show"]
import numpy as np

import runoff as ro

rows, target, predictors = data.frame, data.target, data.predictors
rows[target].describe()

# %% [markdown]
# Data mining looks for structure in a large table without a model fixed beforehand. The work has four steps.
#
# 1. **State the question.** Here: which attributes of a policy say how large its claim will be?
# 2. **Prepare the data.** Gather them, join them, correct them, and decide what a blank means.
# 3. **Fit and judge.** Try several models, and judge each on rows that it has not seen.
# 4. **Use and watch.** A portfolio changes, so classes must be checked again.
#
# A *descriptive* method, such as clustering or association rules, has no target and looks for groups or
# habits. A *predictive* method has a target: it is called regression if the target is a number, and
# classification if it is a category. Insurers use both, to price, to accept risks, to choose what to reinsure
# and to find fraud. Decision trees are predictive, and their answer is a short list of rules that an
# underwriter can read.
#
# ## What makes a good risk class
#
# A risk class is a set of policies that are treated alike. It should be *homogeneous*, so that one price or
# one development pattern suits all its members, and *large*, so that its experience is more than chance.
# These two pull against each other. The classes must also be objective, cheap to apply and acceptable to the
# public, which no algorithm can check.
#
# ## Why a model is judged on other rows
#
# A search over enough rules always finds some that fit the rows in hand. To see how much of that is real, fit
# on half of the rows and test on the other half.

# %% tags=["show"]
seen, unseen = rows.iloc[::2], rows.iloc[1::2]
tree = ro.cart(seen, target, predictors, max_depth=2, prune=False)
tree.rules()

# %%
if data.depths is None:
    page.text("CART's pruning does this in @sec-trees.")
else:
    page.text(
        "@fig-depth does so for {source}, {rows:,} rows, with no weights and no pruning. The deepest tree "
        "explains {seen:.1%} of the variance of {target} in the rows that it saw, and {held_out:.1%} in the "
        "others. The best on unseen rows is the tree of depth {best}, which explains {most:.1%}. {lesson}",
        source=data.source,
        rows=len(data.frame),
        target=data.target,
        **quoted.depths(data.depths),
    )
    caption = "How well trees of each depth fit the rows that they saw, and other rows"
    page.figure("depth", charts.depth(data.depths), caption)

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# What share of the variance does `tree` explain in the rows that it saw, and in the others? Use
# `tree.predict`.


# %% tags=["solution"]
def explained(tree, part):
    return 1 - ((part[target] - tree.predict(part)) ** 2).mean() / part[target].var(ddof=0)


print(f"Seen {explained(tree, seen):.1%}, unseen {explained(tree, unseen):.1%}")
# A small tree has little room to fit noise, so the two are close.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Shuffle the amounts, so that nothing predicts them. What does a deep tree explain now? What does pruning
# leave of it?

# %% tags=["solution"]
shuffled = rows.assign(**{target: np.random.default_rng(0).permutation(rows[target])})
first, second = shuffled.iloc[::2], shuffled.iloc[1::2]
for prune in (False, True):
    noise = ro.cart(first, target, predictors[:2], max_depth=8, min_leaf=5, prune=prune)
    fitted, held_out = explained(noise, first), explained(noise, second)
    print(f"prune={prune}: seen {fitted:.1%}, unseen {held_out:.1%}, classes {len(noise.rules())}")
# Below zero, the tree does worse than the mean of those rows.

# %% [markdown]
# ## References {.unnumbered}
#
# - Berry, M. and Linoff, G. (2004). *Data Mining Techniques*, 2nd edition. Wiley.
# - Barlas (2010), chapter 2.

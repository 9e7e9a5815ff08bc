# %% tags=["parameters"]
claims = None  # a file with one claim or policy to a row; None for our simulated portfolio
target_column = "amount"
factors = None  # names, separated by commas; None for all the other columns
weight_column = None
origin_column = "origin"
development_column = "development"
grain = None

# %%
from runoff.present import tree_charts
from runoff.present.page import Page
from runoff.studies.barlas2010 import quoted, tables
from runoff.studies.barlas2010.book import book

page = Page()
data = book(claims, target_column, factors, weight_column, origin_column, development_column, grain).example

# %% [markdown]
# # Decision trees {#sec-trees}

# %% tags=["show"]
import numpy as np
import pandas as pd

import runoff as ro

rows, target, predictors = data.frame, data.target, data.predictors

# %% [markdown]
# A tree starts with all rows in its *root*, divides them by one predictor, and divides each part again. The
# parts that are left whole, its *leaves*, are the risk classes, and each predicts its own mean. A *nominal*
# predictor's categories may be grouped in any way. An *ordinal* or *numeric* one is cut in order.

# %%
page.text(
    "The examples in this chapter predict {target} in {source}, from {names}.",
    target=data.target,
    source=data.source,
    names=data.predictors,
)
if data.money.lira:
    page.text(
        "We know the right answer, since we made the data (@sec-application): the amount depends on the "
        "vehicle and the province, and on nothing else. Amounts are in lira."
    )

# %% [markdown]
# ## CHAID
#
# CHAID (Kass, 1980) decides by significance tests. At each node it does three things.
#
# 1. **Merge.** For each predictor, join the two categories whose targets are most alike, and repeat until all
#    the groups differ. Only neighbours may join if the predictor has an order. Numbers are first cut into ten
#    bands.
# 2. **Test.** For $r$ groups with $n$ rows in all, weights $W_g$ and means $\bar y_g$, a numeric target has
#    the F test, and a categorical one, with observed and expected counts $O$ and $E$, has the $\chi^2$ test:
#
#    $$F = \frac{\sum_g W_g(\bar y_g-\bar y)^2/(r-1)}{\sum_g\sum_{i\in g} w_i(y_i-\bar y_g)^2/(n-r)},
#    \qquad \chi^2=\sum_{g,j}\frac{(O_{gj}-E_{gj})^2}{E_{gj}}.$$
#
# 3. **Split** on the predictor with the least p-value, into all of its groups, if that p-value is below 5%.
#
# Merging has already picked the grouping that looks best, so the p-value is first multiplied by the number of
# ways to make $r$ groups from $c$ categories. This is the Bonferroni adjustment:
#
# $$B_{\text{ordinal}}=\binom{c-1}{r-1},
# \qquad B_{\text{nominal}}=\sum_{i=0}^{r-1}(-1)^i\frac{(r-i)^c}{i!\,(r-i)!}.$$
#
# We also multiply by the number of predictors tried, and adjust the tests of step 1 in the same way.
# Otherwise each useless predictor would add its own chance of a false split.

# %% tags=["show"]
fit = ro.chaid(rows, target, predictors, weights=weight_column)
print(len(fit.rules()), "classes")

# %%
if fit.root.children:
    page.text(
        "CHAID splits first on {name}, into {r} groups, with {test} = {statistic:,.1f} and an adjusted "
        "p-value {p}. It ends with {classes} classes (@fig-chaid).",
        **quoted.first_test(fit),
    )
    caption = "The CHAID tree. Each line is a node; the shaded ones are the classes"
    page.figure("chaid", tree_charts.draw(fit), caption)
skewed = [finding for finding in fit.findings if finding.code == "tree_skewed" and not data.file]
if skewed:
    page.text("The target is skewed, so a split with a small branch may rest on a few large claims.")
page.findings(finding for finding in fit.findings if finding not in skewed)

# %% [markdown]
# ## CART
#
# CART (Breiman, Friedman, Olshen and Stone, 1984), which the thesis calls CRT, always splits in two. It tries
# every cut of each ordered predictor and the subsets of each nominal one, and takes the split that most
# lowers the *impurity* $i$. With shares $P_L$ and $P_R$ of node $t$'s weight going left and right,
#
# $$\Phi = i(t)-P_L\,i(t_L)-P_R\,i(t_R),\qquad i(t)=\frac{\sum_n w_n\,(y_n-\bar y(t))^2}{\sum_n w_n}.$$
#
# CART has no test to stop it. It grows too large a tree and then *prunes* it. For a price $\alpha$ on each
# class, the best subtree minimises its mean impurity plus $\alpha$ times its number of classes. Raising
# $\alpha$ gives a sequence of ever smaller subtrees, and ten-fold cross-validation scores each on rows held
# out. We keep the smallest whose loss is within two standard errors of the least.

# %% tags=["show"]
fit = ro.cart(rows, target, predictors, weights=weight_column)
print(len(fit.rules()), "classes")

# %%
if fit.pruning is not None:
    page.text(
        "The tree is grown to {grown} classes, and pruning keeps {kept} (@fig-pruning).",
        grown=fit.pruning.index[-1],
        kept=len(fit.rules()),
    )
    caption = "Held-out loss of each subtree above the least, with two standard errors of that difference"
    page.figure("pruning", tree_charts.pruning(fit.pruning), caption)
if fit.root.children:
    page.text("@fig-cart draws the pruned tree, and @tbl-rules gives its classes as rules.")
    page.figure("cart", tree_charts.draw(fit), "The CART tree after pruning")
    tables.show_classes(page, "rules", fit, "CART's classes in words")
page.findings(f for f in fit.findings if f not in data.chaid.findings)

# %% [markdown] tags=["show"]
# **By hand.** Try every cut of one predictor, and keep the one that leaves the least squared error.

# %% tags=["show"]
small = pd.DataFrame({"age": [20, 25, 30, 40, 50, 60], "amount": [300, 260, 280, 120, 90, 150]})
y = small["amount"].to_numpy()
cut = min(range(1, 6), key=lambda k: k * y[:k].var() + (6 - k) * y[k:].var())
by_hand = np.where(np.arange(6) < cut, y[:cut].mean(), y[cut:].mean())

stump = ro.cart(small, "amount", ["age"], max_depth=1, min_leaf=1, prune=False)
assert np.allclose(by_hand, stump.predict(small))
stump.rules()

# %% [markdown]
# ## Categorical targets
#
# Let $p(j\mid t)$ be the share of outcome $j$ in node $t$, and $C(i\mid j)$ the cost of predicting $i$ when
# the outcome is $j$. The *Gini* criterion is the fall in the impurity on the left. *Twoing*, on the right,
# rewards branches that are alike in size and unlike in their outcomes:
#
# $$i(t)=\sum_{i,j}C(i\mid j)\,p(i\mid t)\,p(j\mid t),\qquad
# \Phi=P_LP_R\left(\sum_j\left\lvert p(j\mid t_L)-p(j\mid t_R)\right\rvert\right)^2.$$
#
# Each class predicts the outcome with the least expected cost.

# %%
gini, twoing = data.sizes("gini"), data.sizes("twoing")
if data.numeric:
    page.text(
        "For an example, call the lower half of the rows small, the top tenth large and the rest middling. "
        "Rows with equal values stay together."
    )
page.text(
    "To a depth of three, the number of classes is {gini} by Gini (@fig-gini) and {twoing} by twoing. "
    "Their rules {verdict}.",
    **quoted.criteria(gini, twoing),
)
page.figure("gini", tree_charts.draw(gini), "A Gini tree, with the share of each outcome in each node")

# %% [markdown] tags=["exercise"]
# ## Exercises {.unnumbered}
#
# ### Exercise 1 {.unnumbered}
#
# Shuffle the amounts twenty times, and grow CHAID on each with `bonferroni="none"` and with the default. How
# often does it find a split that is not there?

# %% tags=["solution"]
rng, sample = np.random.default_rng(0), rows.iloc[:2000]
shuffles = [sample.assign(**{target: rng.permutation(sample[target])}) for _ in range(20)]
for bonferroni in ("none", "full"):
    trees = [ro.chaid(each, target, predictors, bonferroni=bonferroni, max_depth=1) for each in shuffles]
    print(f"{bonferroni}: {sum(len(tree.rules()) > 1 for tree in trees)} of 20")
# Merging searches for the grouping that looks best. Unadjusted, the test takes that search for evidence.

# %% [markdown] tags=["exercise"]
# ### Exercise 2 {.unnumbered}
#
# Leave out the vehicle and the province. Do the trees find anything in what is left?

# %% tags=["solution"]
rest = [name for name in predictors if name not in ("vehicle", "province")]
for grow in (ro.chaid, ro.cart):
    print(grow.__name__, grow(rows, target, rest).rules())
# Each vehicle type has its own mix of model years, so the model year can stand in for the vehicle.
# A split shows an association, and not a cause.

# %% [markdown]
# ## References {.unnumbered}
#
# - Kass (1980), on CHAID.
# - Breiman, Friedman, Olshen and Stone (1984), on classification and regression trees.
# - Barlas (2010), chapter 3.

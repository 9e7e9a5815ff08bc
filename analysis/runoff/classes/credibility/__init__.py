"""How far the experience of a risk class can be trusted.

Each function takes a DataFrame with one row for each policy or class, and names of its columns.

>>> import pandas as pd
>>> from runoff.classes import credibility
>>> table = pd.DataFrame({"area": ["town", "country"], "policies": [9000, 4000], "claims": [1800, 400]})
>>> fit = credibility.frequency_glm(table, "claims", ["area"], exposure="policies")
>>> fit.credibility(r=0.05, p=0.9)["fully_credible"].to_dict()
{'country': False, 'town': True}
"""

from runoff.classes.credibility.bayes import poisson_gamma
from runoff.classes.credibility.bias import link_bias
from runoff.classes.credibility.classical import full_standard, limited_fluctuation, partial_credibility
from runoff.classes.credibility.counts import poisson_test
from runoff.classes.credibility.glm import frequency_glm, severity_glm
from runoff.classes.credibility.hierarchy import buhlmann, buhlmann_straub, hierarchical
from runoff.classes.credibility.mixed import random_class_glm
from runoff.classes.credibility.negative_binomial import negative_binomial_glm
from runoff.classes.credibility.regression import glm_credibility, hachemeister
from runoff.classes.credibility.selection import select_factors

__all__ = [
    "buhlmann",
    "buhlmann_straub",
    "frequency_glm",
    "full_standard",
    "glm_credibility",
    "hachemeister",
    "hierarchical",
    "limited_fluctuation",
    "link_bias",
    "negative_binomial_glm",
    "partial_credibility",
    "poisson_gamma",
    "poisson_test",
    "random_class_glm",
    "select_factors",
    "severity_glm",
]

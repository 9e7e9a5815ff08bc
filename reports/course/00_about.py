# %% tags=["parameters"]
book = None  # a CSV file with the columns named below; None for the course's own company
line = None  # None for the first; the others are othliab, ppauto, prodliab and wkcomp
year = None  # the year end at which we stand; None for the last accident year

# %%
from runoff.present.page import Page
from runoff.studies.course.company import load_company

page, company = Page(), load_company(book, line, year)

# %% [markdown]
# # About this course {.unnumbered}
#
# An insurer is paid first and pays later. A crash in December may be reported in March, argued over for two
# years and settled in the third. So at each year end the insurer owes money whose amount nobody knows, and
# its accounts must state that amount all the same. The figure is the **claims reserve**.
#
# This course sets the reserve of a real company, in six steps: the chain ladder; premium and priors; paid
# against incurred; judgement; uncertainty; and the balance sheet. It needs no more than averages, variances
# and a little NumPy.

# %%
if book is None:
    page.text(
        "The company is Grinnell Mutual, an American insurer. Its figures are from its public Schedule P "
        "filings, as published by the Casualty Actuarial Society. They are in thousands of dollars, net of "
        "reinsurance."
    )
page.text(
    "We stand at the end of {year}, and work on **{line}**, one of {count} lines."
    + " The table also holds the years that followed. No method may see them, but we can mark "
    "each answer against what happened." * bool(company.line.outcome),
    year=company.year,
    line=company.line.name,
    count=len(company.lines),
)

# %% [markdown] tags=["show"]
# **To work in it**, run `runoff notebooks DIR` and open the chapters in JupyterLab. The first cell of each
# chooses the line and the year, or a table of your own with the columns `line`, `accident_year`,
# `calendar_year`, `paid`, `incurred` and `premium`. Paid and incurred are cumulative.
#
# In the code, `company` holds that table as `rows`, and each line of business in `lines`. `company.line` is
# the one that we work on: its triangles `paid` and `incurred`, its `premium`, and the `outcome`, which is
# what it went on to pay.

"""What the results of credibility, diagnostics and back-tests have in Jupyter."""

from __future__ import annotations

from typing import TYPE_CHECKING

from runoff.findings import Finding

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Shown:
    """A result that `runoff.present.views` has a table and a chart for."""

    def plot(self) -> Figure:
        """Draw the result."""
        from runoff.present.jupyter import plot_result

        return plot_result(self)

    def _repr_html_(self) -> str:
        from runoff.present.jupyter import result_html

        return result_html(self)


def short_repr(result: object, gist: str, findings: tuple[Finding, ...] = ()) -> str:
    """One line: the kind of result, its gist, and the codes of its warnings."""
    warnings = dict.fromkeys(f.code for f in findings if f.severity == "warning")
    warned = f", warnings: {', '.join(warnings)}" if warnings else ""
    return f"<{type(result).__name__}: {gist}{warned}>"

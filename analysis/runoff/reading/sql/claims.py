"""What needs each claim's own history: counts, and large claims.

A claim's size is its incurred amount, payments plus reserve movements. It is large if its size or its
payments ever pass the threshold T by the valuation date. Capping keeps min(running total, T) at every
date, so a month's movement from a to b loses max(b - T, 0) - max(a - T, 0).
"""

from typing import Any

import numpy as np
import pandas as pd

from runoff.findings import InputError, note, warning
from runoff.reading.options import Transactions
from runoff.reading.shape.plan import Plan
from runoff.reading.sql.scan import Scan

Columns = dict[str, Any]


class History:
    """The table `moves` has each claim's usable transactions, summed by month. Findings go to the plan."""

    def __init__(self, scan: Scan, plan: Plan) -> None:
        self.scan, self.findings, self.execute = scan, plan.findings, scan.connection.execute
        # The plan has judged the sums, and a row is usable exactly if its sum was.
        groups = [*(f.name for f in scan.by), "loss_month", "booked_month", "early", "other"]
        sums = {name: plan.records.sums[name] for name in groups}
        sums |= {"segment": plan.records.segment, "start": plan.axes.start, "stop": plan.axes.end}
        scan.connection.register("usable", pd.DataFrame(sums)[plan.used])
        reported = "min(nullif(greatest(reported_month, -1), -1)) + 1"
        self.execute(
            f"""CREATE TEMP TABLE moves AS
            SELECT segment, claim, start, stop, count(*) AS rows, sum(paid) AS paid,
                sum(paid) + sum(reserved) AS incurred,
                {reported if "reported" in scan.dates else "NULL::BIGINT"} AS reported
            FROM rows JOIN usable USING ({", ".join(groups)}) WHERE rows.paid IS NOT NULL GROUP BY ALL;
            CREATE TEMP TABLE claims AS
            SELECT segment, claim, min(start) AS start, max(start) > min(start) AS torn, min(stop) AS stop,
                min(reported) AS reported, sum(incurred) AS size, sum(greatest(incurred, paid, 0)) AS most
            FROM moves WHERE claim IS NOT NULL GROUP BY ALL"""
        )
        for k, count in self._tally("sum(rows) FROM moves WHERE claim IS NULL"):
            self.findings[k].append(warning("claims_unnamed", count=count))
        for k, count in self._tally("count(*) FROM claims WHERE torn"):
            self.findings[k].append(warning("claims_with_two_origins", count=count))

    def _tally(self, query: str) -> list[tuple[Any, ...]]:
        return self.execute(f"SELECT segment, {query} GROUP BY segment").fetchall()

    def counts(self, without_large: bool) -> Columns:
        """New claims by segment, start and stop: at the report date, else at the first transaction."""
        sound = "coalesce(reported > start AND reported <= stop, false)"
        if reported := self.scan.dates.get("reported"):
            if reported.learnt and reported.periods.kind != "day":
                raise InputError("report_dates_needed", column=reported.table.title(reported.column))
            for k, count in self._tally(f"count(*) FROM claims WHERE NOT {sound}"):
                self.findings[k].append(warning("report_dates_replaced", count=count))
        kept = "claims ANTI JOIN large USING (segment, claim)" if without_large else "claims"
        return self.execute(
            f"""SELECT segment, start, if({sound}, reported, stop) AS stop, count(*) AS count
            FROM {kept} GROUP BY ALL ORDER BY ALL"""
        ).fetchnumpy()

    def large_moves(self) -> Columns:
        """After `large`: each large claim's own movements, before any cap."""
        return self.execute(
            """SELECT segment, claim, large.start, stop, running.paid::DOUBLE AS paid,
                running.incurred::DOUBLE AS incurred
            FROM running JOIN large USING (segment, claim) ORDER BY ALL"""
        ).fetchnumpy()

    def large(self, how: Transactions) -> tuple[Columns, Columns]:
        """What is taken out of each cell, and the list of large claims."""
        exclude = how.large == "exclude"
        low, high = (f"quantile_cont(size::DOUBLE, {p}) FILTER (size > 0)" for p in (0.25, 0.75))
        rule = "?::DOUBLE" if how.large_threshold else f"{high} + ? * ({high} - {low})"
        self.execute(
            f"""CREATE TEMP TABLE thresholds AS
            SELECT segment, try_cast({rule} AS DECIMAL(30, 9)) AS T FROM claims GROUP BY segment""",
            [float(how.large_threshold or how.large_fence or 0)],
        )
        self.execute(
            """CREATE TEMP TABLE running AS
            SELECT moves.*, T, sum(paid) OVER so_far AS paid_total,
                sum(incurred) OVER so_far AS incurred_total
            FROM moves JOIN claims USING (segment, claim) JOIN thresholds USING (segment) WHERE most > T
            WINDOW so_far AS (PARTITION BY segment, claim ORDER BY moves.stop, moves.start);
            CREATE TEMP TABLE large AS
            SELECT segment, claim, min(start) AS start,
                sum(paid)::DOUBLE AS paid, sum(incurred)::DOUBLE AS incurred
            FROM running GROUP BY segment, claim HAVING bool_or(greatest(paid_total, incurred_total) > T)"""
        )
        lost = "{0}" if exclude else "greatest({0}_total - T, 0) - greatest({0}_total - {0} - T, 0)"
        paid, incurred = (f"sum({lost.format(name)})::DOUBLE AS {name}" for name in ("paid", "incurred"))
        taken = self.execute(
            f"""SELECT segment, start, stop, sum(rows)::BIGINT AS rows, {paid}, {incurred}
            FROM running SEMI JOIN large USING (segment, claim) GROUP BY ALL ORDER BY ALL"""
        ).fetchnumpy()
        listed = self.execute("FROM large ORDER BY segment, incurred DESC, claim").fetchnumpy()
        segments = len(self.findings)
        counts = np.bincount(listed["segment"], minlength=segments).tolist()
        amounts = np.bincount(taken["segment"], taken["paid"], segments).tolist()
        for k, threshold in self.execute("SELECT segment, T::DOUBLE FROM thresholds").fetchall():
            values = {"threshold": threshold, "count": counts[k], "amount": float(amounts[k])}
            said = (
                note("large_claims_excluded", **values) if exclude else note("large_claims_capped", **values)
            )
            self.findings[k].append(said)
        return taken, listed

"""A whole portfolio through Mack, and claim transactions to a triangle."""

import sys
import warnings
from functools import partial
from importlib.util import find_spec
from pathlib import Path

from harness import RUNOFF, Case, scratch

COLUMNS = {"origin": "loss_date", "development": "paid_date"}
PEER_SCRIPT = """
import sys
import chainladder as cl
import pandas as pd

rows = pd.read_csv(sys.argv[1])
paid = cl.Triangle(rows, origin="loss_date", development="paid_date", columns="amount", cumulative=False)
print(cl.Chainladder().fit(paid.grain("OYDY").incr_to_cum()).ibnr_)
"""


def schedule_p(copies):
    """The 772 company-lines that ship with chainladder, as known at the end of 2007, so many times over."""
    import pandas as pd

    frame = pd.read_csv(Path(find_spec("chainladder").origin).parent / "utils" / "data" / "clrd2025.csv")
    known = frame[frame.DevelopmentYear <= 2007]
    return pd.concat(
        [known.assign(GRCODE=known.GRCODE + 100_000 * k) for k in range(copies)], ignore_index=True
    )


def our_portfolio(copies):
    import runoff as ro

    frame = schedule_p(copies)
    columns = {"origin": "AccidentYear", "development": "DevelopmentYear", "value": "CumPaidLoss"}
    return lambda: ro.mack_by_segment(ro.read_segments(frame, ["GRCODE", "LOB"], cumulative=True, **columns))


def peer_portfolio(copies):
    import chainladder as cl

    warnings.simplefilter("ignore")
    frame = schedule_p(copies)
    columns = {"origin": "AccidentYear", "development": "DevelopmentYear", "columns": "CumPaidLoss"}

    def job():
        paid = cl.Triangle(frame, index=["GRCODE", "LOB"], cumulative=True, **columns)
        fit = cl.MackChainladder().fit(cl.Development(sigma_interpolation="mack").fit_transform(paid))
        return fit.ibnr_.sum("origin").to_frame(), fit.total_mack_std_err_

    return job


def payments(rows):
    """Ten years of payments, three to a claim. They are streamed out, to keep the peak memory low."""
    import duckdb

    path = scratch() / f"payments-{rows}.csv"
    if not path.exists():
        with duckdb.connect(config={"memory_limit": "100MB", "threads": 1}) as connection:
            connection.sql(
                f"""SELECT 'C' || i // 3 AS claim,
                    DATE '2015-01-01' + (hash(i // 3) % 3653)::INT AS loss_date,
                    least(loss_date + (hash(i, 1) % 1500 * (hash(i, 2) % 100) // 100)::INT, DATE '2024-12-31')
                    AS paid_date, hash(i, 3) % 1000000 / 100 AS amount
                FROM range({rows}) AS numbers(i)"""
            ).write_csv(str(path))
    return path


def ours(rows):
    import runoff as ro

    path = payments(rows)
    return lambda: ro.read_triangle(path, value="amount", cumulative=False, grain="year", **COLUMNS)


def peer(rows):
    import chainladder as cl
    import pandas as pd

    path = payments(rows)

    def job():
        paid = cl.Triangle(pd.read_csv(path), columns="amount", cumulative=False, **COLUMNS)
        return paid.grain("OYDY").incr_to_cum()

    return job


def parsing(rows):
    """Only DuckDB's reading of the three columns, with their types given and its connection open."""
    import duckdb

    types = {"claim": "VARCHAR", "loss_date": "DATE", "paid_date": "DATE", "amount": "DOUBLE"}
    form = {"header": True, "auto_detect": False, "columns": types, "buffer_size": 4_000_000}
    source = duckdb.read_csv(str(payments(rows)), **form)
    return lambda: source.aggregate("max(loss_date), max(paid_date), sum(amount)").fetchall()


def our_process(rows):
    flags = ["--origin", "loss_date", "--development", "paid_date", "--value", "amount"]
    return [RUNOFF, "estimate", payments(rows), "--incremental", "--method", "chain_ladder", *flags]


def peer_process(rows):
    return [sys.executable, "-c", PEER_SCRIPT, payments(rows)]


def oversized(n):
    """The time to refuse a long triangle beyond the limit."""
    import runoff as ro
    from runoff.findings import attempt

    path = scratch() / f"oversized-{n}.csv"
    if not path.exists():
        with path.open("w") as file:
            file.write("origin,lag,paid\n")
            file.writelines(f"{i + 1},{j + 1},{1000 + j}\n" for i in range(n) for j in range(n - i))
    return lambda: attempt(ro.read_triangle, path, cumulative=True)


MILLION = 1_000_000
CORES = "DuckDB reads on up to four cores and pandas on one, so compare the CPU times too"
CASES = [
    Case("Refusing an oversized triangle", "1501 × 1501", partial(oversized, 1501)),
    Case(
        "Mack on a portfolio", "772 segments", partial(our_portfolio, 1), partial(peer_portfolio, 1), times=3
    ),
    Case(
        "Mack on a portfolio",
        "7,720 segments",
        partial(our_portfolio, 10),
        partial(peer_portfolio, 10),
        times=8,
        headline=True,
    ),
    Case(
        "Transactions to a triangle",
        "1 million",
        partial(ours, MILLION),
        partial(peer, MILLION),
        times=6,
        note=CORES,
        headline=True,
    ),
    Case("Parsing them alone", "1 million", partial(parsing, MILLION), note="the floor", headline=True),
    Case("Transactions to a triangle", "10 million", partial(ours, 10 * MILLION), megabytes=1000),
    Case(
        "Transactions to a reserve, whole process",
        "1 million",
        partial(our_process, MILLION),
        partial(peer_process, MILLION),
        times=3,
    ),
    Case("Transactions to a reserve, whole process", "10 million", partial(our_process, 10 * MILLION)),
]

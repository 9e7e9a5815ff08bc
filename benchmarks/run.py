"""Run the benchmarks and print one Markdown table: ``python benchmarks/run.py [topic ...]``.

The topic ``headline`` is the rows that the README quotes, with their floors. A missed target is marked
in the table. The exit code is 1 only if a case could not be run.
"""

import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from harness import measure

HEADS = ("job", "size", "ours", "CPU", "MB", "peer", "its time", "CPU", "MB", "times faster", "target")
ALIGN = ("---", "---", "---:", "---:", "---:", "---", "---:", "---:", "---:", "---:", "---")


def duration(seconds):
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.1f} s"


def figures(result):
    return [duration(result.wall), duration(result.cpu), f"{result.megabytes:,.0f}"]


def targets(case, ours, ratio):
    checks = []
    if case.times:
        checks.append((f"{case.times:.3g} times", ratio >= case.times))
    if case.seconds:
        checks.append((f"{case.seconds:g} s", ours.wall <= case.seconds))
    if case.megabytes:
        checks.append((f"{case.megabytes:,g} MB", ours.megabytes <= case.megabytes))
    return [f"{target}: {'met' if met else '**missed**'}" for target, met in checks]


def row(module, index, case):
    ours, *peers = measure(module, index, ["ours", "peer"] if case.peer else ["ours"])
    theirs, ratio = [""] * 5, None
    if peers:
        (peer,) = peers
        peer = peer._replace(wall=peer.wall * case.peer_scale, cpu=peer.cpu * case.peer_scale)
        ratio = peer.wall / ours.wall
        theirs = [case.peer_name, *figures(peer), f"{ratio:,.{0 if ratio >= 10 else 2}f}"]
    remarks = "; ".join(filter(None, [*targets(case, ours, ratio), case.note]))
    return [case.job, case.size, *figures(ours), *theirs, remarks]


def show(cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def chosen_cases(topics, found):
    """Each case that is asked for, once, with its module and its place there."""
    for topic in found if "headline" in topics else topics:
        module = f"bench_{topic}"
        for index, case in enumerate(import_module(module).CASES):
            if topic in topics or case.headline:
                yield module, index, case


def main(topics):
    found = sorted(path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py"))
    unknown = ", ".join(sorted(set(topics) - {"headline", *found}))
    if unknown:
        sys.exit(f"There is no benchmark {unknown}. The topics are: headline, {', '.join(found)}.")
    show(HEADS)
    show(ALIGN)
    failed = False
    for module, index, case in chosen_cases(topics or found, found):
        try:
            show(row(module, index, case))
        except RuntimeError as error:
            print(error, file=sys.stderr)
            show([case.job, case.size, *[""] * 8, "**failed**"])
            failed = True
    return int(failed)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="runoff-bench-") as folder:
        os.environ["RUNOFF_BENCH_SCRATCH"] = folder
        sys.exit(main(sys.argv[1:]))

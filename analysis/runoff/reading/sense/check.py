"""Every check, in turn."""

from runoff.reading.sense import ends, measures, mixtures
from runoff.reading.shape.plan import Plan


def check_sense(plan: Plan, purpose: str | None) -> None:
    """Add what is doubtful to each segment's findings, and refuse what cannot be right."""
    shared = [*measures.not_claims(plan, purpose), *mixtures.doubts(plan), *ends.doubts(plan)]
    short = ends.short_first_origins(plan)
    for segment, findings in enumerate(plan.findings):
        findings += shared
        if segment in short:
            findings.append(short[segment])

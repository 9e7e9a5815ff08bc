"""From fitted margins and a copula to reserves, their draws and what must be said about them."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from runoff import checks
from runoff.estimate import Estimate, StdError
from runoff.findings import Finding, InputError, merged, note, warning
from runoff.methods.shared.inputs import data_findings
from runoff.methods.shared.lines.data import Lines
from runoff.methods.shared.lines.margin import Margin, common_basis
from runoff.methods.shared.lines.predictive import Shared, simulate
from runoff.methods.shared.lines.result import REFITS, JointEstimate
from runoff.stats import copulas
from runoff.stats.copulas import Copula
from runoff.stats.dependence import kendall
from runoff.triangle import Array

# The draws are centred on the fitted cells, whose sum is too high when their logarithms are noisy. From
# this scatter on, twice as many outcomes as should fall below the range (benchmarks/joint_ranges.py).
NOISY = 0.2


def shared_options(
    lines: Lines, copula: str | None, df: float | None, draws: int, seed: int
) -> dict[str, Any]:
    """The options of every joint model. One Frank θ cannot describe several pairs, hence the default."""
    default = "frank" if len(lines.names) == 2 else "gaussian"
    copula = checks.choice("copula", default if copula is None else copula, copulas.COPULAS)
    if df is not None and copula != "t":
        raise InputError("lines_df_unused", copula=copula)
    return {
        "copula": copula,
        "df": None if df is None else checks.number("df", df, 1, 1000),
        "draws": checks.whole("draws", draws) and checks.draws(draws, lines.premiums.size, 100),
        "seed": checks.whole("seed", seed),
    }


def uniforms(margins: Sequence[Margin]) -> Array:
    """Each known cell's probability under its margin, (cells, lines): what the copula joins."""
    return copulas.inside(np.stack([margin.noise.cdf(margin.residuals) for margin in margins], axis=-1))


def assemble(
    method: str,
    options: Mapping[str, Any],
    lines: Lines,
    margins: Sequence[Margin],
    copula: Copula,
    *,
    theta_error: Array | None = None,
    shared: Shared | None = None,
) -> JointEstimate:
    """The result. Unless `theta_error` is given, it is that of the copula's parametric bootstrap."""
    rng, u = np.random.default_rng(options["seed"]), uniforms(margins)
    draws = None
    count = options["draws"]
    if count:
        refits = copulas.refits(copula, common_basis(lines, margins), min(REFITS, count // 10), rng)
        # A joint estimate errs the other way, since its coefficients move to suit the copula.
        if options.get("estimation") != "joint":
            refits = copulas.unweakened(copula, refits)
        draws = simulate(lines, margins, refits, count, rng, shared)
    estimates, findings = line_estimates(method, options, lines, margins, draws)
    fitted_df = copula.family == "t" and options["df"] is None
    findings += _copula_findings(copula, u, fitted_df)
    gain = float(copula.log_density(u).sum())
    return JointEstimate(
        method=method,
        options=options,
        lines=estimates,
        log_likelihood=sum(m.log_likelihood for m in margins) + gain,
        copula_log_likelihood=gain,
        parameters=sum(m.parameters for m in margins) + len(copula.free()) + fitted_df,
        findings=tuple(findings),
        _data=lines,
        _margins=tuple(margins),
        _copula=copula,
        _theta_error=theta_error,
    )


def line_estimates(
    method: str, options: Mapping[str, Any], lines: Lines, margins: Sequence[Margin], draws: Array | None
) -> tuple[tuple[Estimate, ...], list[Finding]]:
    """Each line's estimate, and what must be said of the triangles and the margins."""
    estimates = tuple(
        _estimate(method, options, lines, k, margin, None if draws is None else draws[..., k])
        for k, margin in enumerate(margins)
    )
    # What is said of a triangle does not name its line, as what is said of a fit does.
    read = dict(zip(lines.names, map(data_findings, lines.triangles), strict=True))
    findings = merged(read)
    for name, estimate in zip(lines.names, estimates, strict=True):
        findings += [finding for finding in estimate.findings if finding not in read[name]]
    if lines.df < 10:
        findings.append(warning("lines_few_residuals", df=lines.df))
    return estimates, findings


def _estimate(
    method: str, options: Mapping[str, Any], lines: Lines, k: int, margin: Margin, draws: Array | None
) -> Estimate:
    paid, name, noise = lines.triangles[k], lines.names[k], margin.noise
    findings = [*data_findings(paid), *margin.findings]
    factor = noise.exp_moment(1)
    if np.isinf(factor):
        factor = np.exp(noise.mean + noise.sigma**2 / 2)
        findings.append(warning("lines_no_mean", line=name))
    elif np.isinf(noise.exp_moment(2)):
        findings.append(warning("lines_no_variance", line=name))
    origin, period = np.nonzero(lines.future)[0], paid.calendar[lines.future]
    flows = np.zeros((len(paid.origins), period.max(initial=0)))
    flows[origin, period - 1] = lines.premiums[origin, k] * np.exp(margin.log_future) * factor

    total = None if draws is None else draws.sum(axis=1)
    error = None
    if draws is not None and total is not None and np.isfinite(noise.exp_moment(2)):
        error = StdError(draws.std(axis=0, ddof=1), float(total.std(ddof=1)))
        if total.mean() > 1.2 * flows.sum():
            findings.append(warning("lines_draws_skewed", line=name, excess=total.mean() / flows.sum() - 1))
    scatter = _scatter(lines, margin)
    if draws is not None and scatter > NOISY:
        findings.append(warning("lines_range_leans_high", line=name, scatter=scatter))
    errors = [None] * len(lines.terms) if margin.std_errors is None else margin.std_errors.tolist()
    fit = None if np.isnan(margin.log_likelihood) else float(margin.log_likelihood)
    details = {
        "line": name,
        "margin": margin.family,
        "link": margin.link,
        **margin.dispersion,
        "log_likelihood": fit,
        "aic": None if fit is None else 2 * margin.parameters - 2 * fit,
        "bic": None if fit is None else float(np.log(len(lines.y))) * margin.parameters - 2 * fit,
        "iterations": margin.iterations,
        "evaluations": margin.evaluations,
        "coefficients": dict(zip(lines.terms, margin.coefficients.tolist(), strict=True)),
        "coefficient_std_errors": dict(zip(lines.terms, errors, strict=True)),
    }
    return Estimate(
        method,
        options,
        paid,
        paid.latest + flows.sum(axis=1),
        error=error,
        cash_flows=flows,
        draws=total,
        origin_draws=draws,
        findings=tuple(findings),
        details=details,
    )


def _scatter(lines: Lines, margin: Margin) -> float:
    """The standard deviation of a cell's error on the log scale, allowing for the fitted coefficients."""
    if np.isnan(margin.log_likelihood):  # a shared effect's fit has allowed for them already
        return float(margin.noise.std)
    return float(np.sqrt(margin.residuals.var() * len(lines.y) / lines.df))


def _copula_findings(copula: Copula, u: Array, fitted_df: bool) -> list[Finding]:
    findings = []
    if copula.on_boundary:
        findings.append(warning("lines_copula_boundary", copula=copula.family))
    df = getattr(copula, "df", None)
    if fitted_df and df in (copulas.DEGREES[0], copulas.DEGREES[-1]):
        findings.append(note("lines_df_boundary", df=df))
    if copula.dimension > 2 and copula.theta.ndim == 0:
        taus = kendall(u)[np.triu_indices(copula.dimension, 1)]
        findings.append(note("lines_one_theta", copula=copula.family, low=taus.min(), high=taus.max()))
    return findings

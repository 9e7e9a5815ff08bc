"""A reserving workbench for non-life actuaries.

>>> import runoff as ro
>>> paid = ro.Triangle.from_cumulative([[100, 150, 165], [120, 180], [130]])
>>> round(ro.chain_ladder(paid).reserve, 1)
102.5

The names in ``__all__`` are the public interface. Each is imported on first use, so that a
chain ladder does not wait for SciPy.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "Triangle": "triangle",
    "Estimate": "estimate",
    "Finding": "findings",
    "InputError": "findings",
    "read_triangle": "io.read",
    "read_segments": "io.read",
    "read_premium": "io.read",
    "read_transactions": "io.transactions",
    "from_chainladder": "io.peers",
    "to_chainladder": "io.peers",
    "chain_ladder": "methods.chain_ladder",
    "mack": "methods.mack",
    "mack_by_segment": "methods.mack_by_segment",
    "bornhuetter_ferguson": "methods.exposure",
    "benktander": "methods.exposure",
    "loss_development": "methods.exposure",
    "cape_cod": "methods.exposure",
    "additive": "methods.exposure",
    "frequency_severity": "methods.frequency_severity",
    "munich": "methods.munich",
    "eclr": "methods.eclr",
    "paid_incurred_chain": "methods.paid_incurred_chain",
    "glm": "methods.glm",
    "compare_glms": "methods.glm",
    "bootstrap": "methods.bootstrap",
    "csr": "methods.csr",
    "blend": "methods.blend",
    "copula_regression": "methods.copula_regression",
    "latent_effects": "methods.latent_effects",
    "cart": "classes.cart",
    "chaid": "classes.chaid",
    "backtest": "review.backtest",
    "reserve_by_class": "review.by_class",
    "diagnose": "review.diagnostics",
    "open_review": "publish.opening",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'runoff' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"runoff.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__

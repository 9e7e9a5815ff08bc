"""A reserving workbench for non-life actuaries.

>>> import runoff as ro
>>> paid = ro.Triangle.from_cumulative([[100, 150, 165], [120, 180], [130]])
>>> round(ro.chain_ladder(paid).reserve, 1)
102.5

The public names are listed in ``__init__.pyi``. Each is imported on first use, so that a chain
ladder does not wait for SciPy.
"""

import lazy_loader

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

"""The reproduction ledger, and what the studies' chapters share.

What only one study needs lives beside its notebooks, in ``reports/<study>``. That folder is on this
package's path, so it is imported as ``runoff.studies.<study>``, from a checkout and from a wheel.
"""

from runoff.bundled import REPORTS

__path__.append(str(REPORTS))

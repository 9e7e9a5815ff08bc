# The public interface. Editors read this file, and so does __init__.py.
from .classes.cart import cart as cart
from .classes.chaid import chaid as chaid
from .estimate import Estimate as Estimate
from .findings import Finding as Finding
from .findings import InputError as InputError
from .io.peers import from_chainladder as from_chainladder
from .io.peers import to_chainladder as to_chainladder
from .io.read import read_premium as read_premium
from .io.read import read_segments as read_segments
from .io.read import read_triangle as read_triangle
from .io.transactions import read_transactions as read_transactions
from .methods.blend import blend as blend
from .methods.bootstrap import bootstrap as bootstrap
from .methods.chain_ladder import chain_ladder as chain_ladder
from .methods.copula_regression import copula_regression as copula_regression
from .methods.csr import csr as csr
from .methods.eclr import eclr as eclr
from .methods.exposure import additive as additive
from .methods.exposure import benktander as benktander
from .methods.exposure import bornhuetter_ferguson as bornhuetter_ferguson
from .methods.exposure import cape_cod as cape_cod
from .methods.exposure import loss_development as loss_development
from .methods.frequency_severity import frequency_severity as frequency_severity
from .methods.glm import compare_glms as compare_glms
from .methods.glm import glm as glm
from .methods.latent_effects import latent_effects as latent_effects
from .methods.mack import mack as mack
from .methods.mack_by_segment import mack_by_segment as mack_by_segment
from .methods.munich import munich as munich
from .methods.paid_incurred_chain import paid_incurred_chain as paid_incurred_chain
from .publish.load_review import open_review as open_review
from .review.backtest import backtest as backtest
from .review.by_class import reserve_by_class as reserve_by_class
from .review.diagnostics.diagnose import diagnose as diagnose
from .triangle import Triangle as Triangle

__version__: str

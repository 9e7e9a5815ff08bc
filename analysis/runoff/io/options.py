"""The options of reading, for the layers above."""

from runoff.reading.options import Reading as Reading
from runoff.reading.options import Transactions as Transactions

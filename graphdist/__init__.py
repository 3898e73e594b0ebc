"""Distributed graph analytics over MPI.

Every function is collective: all processes call it, with the same arguments unless it says
otherwise. The public names are those of `__init__.pyi`. They load on first use, so importing the
package neither starts MPI nor loads Numba.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

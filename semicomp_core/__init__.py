"""Treatment effects on progression in randomized trials where death can come first.

The names in `__all__`, and those in `semicomp_core.figures.__all__`, are the public API.
"""

import lazy_loader

# The stub beside this file lists them. Each is imported when first used, so that reading a file
# does not wait for numba.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

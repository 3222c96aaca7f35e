"""Plotly figures: one set for the dashboard and the Python API.

Those that take several results draw them side by side. Only the names in `__all__` are public.
"""

import lazy_loader

# Each is imported when first used, so that a command that draws nothing does not wait for Plotly.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

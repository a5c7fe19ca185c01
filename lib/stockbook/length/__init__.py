"""Length frequencies: indicators, the catch curve, Jones's cohort analysis and LBSPR."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

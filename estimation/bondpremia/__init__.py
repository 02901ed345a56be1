"""Bond premia in estimated macro models. `__init__.pyi` lists the public names, and docs/library.md explains them."""

import lazy_loader as _lazy_loader

__version__ = "0.1.0"

# Modules load at first use, so that importing the package costs nothing and PyMC is paid for only by who samples.
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)

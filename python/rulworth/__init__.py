"""What are these remaining-useful-life predictions worth?

The public names are those of ``__init__.pyi``; each loads on first use. Submodules are private.
"""

import lazy_loader

import rulworth._fork  # noqa: F401 (it must watch from before any fork)

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

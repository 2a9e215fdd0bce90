"""Pictures, each drawn on a Matplotlib axis that the caller owns. See docs/plots.md.

Every function writes above its picture what is proved, and returns the plotted data as arrays by name.
"""

from verified.plots.scatter import spectrum

__all__ = ["spectrum"]

"""Figures. A result's ``plot()`` returns a matplotlib Figure, and shows nothing by itself.

The functions here draw arrays and tables, and know no model or result.
"""

from refimpl.plotting.canvas import save_figure
from refimpl.plotting.transfer import plot_errors_by_lead

__all__ = ["plot_errors_by_lead", "save_figure"]

"""What every model and every result has in common."""

from refimpl.base.hypothesis import HypothesisTest
from refimpl.base.model import Model
from refimpl.base.responses import ResponseBands
from refimpl.base.result import ParametricResult, Result
from refimpl.core.summary import Summary

__all__ = ["HypothesisTest", "Model", "ParametricResult", "ResponseBands", "Result", "Summary"]

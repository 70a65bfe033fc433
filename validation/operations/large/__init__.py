"""Each operation at any size, and its large cases. See ``refimpl_validation.sizes``."""

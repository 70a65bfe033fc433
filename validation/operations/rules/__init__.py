"""A case for each stated rule that fresh inputs seldom meet. See ``refimpl_validation.rules``."""

"""The fits that users get: an estimator's arrays as labelled tables, summaries and plots."""

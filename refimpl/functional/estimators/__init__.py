"""The estimators, their bandwidths, test and forecasts, on float64 arrays without labels."""

# Tsay's test of one series, by his package NTS.

threshold_nts_tsay <- function(y, lags, delay, initial, outside_series, ...) {
  test <- NTS::thr.test(c(y), p = length(lags), d = delay, thrV = outside_series, ini = initial)
  list(statistic = test[[1]], df = test$df,
       pvalue = stats::pf(test[[1]], test$df[1], test$df[2], lower.tail = FALSE))
}

threshold_nts_differs <- function(...) {
  theirs <- threshold_nts_tsay(...)
  c(theirs["df"], threshold_pinned(theirs[c("statistic", "pvalue")], threshold_tsay(...)))
}

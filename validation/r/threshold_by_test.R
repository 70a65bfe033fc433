# The order and delay at which Tsay's test has the smallest p-value, with R's own logarithmic tails.

threshold_select_by_test <- function(lags, delays, ...) {
  start <- max(lags, max(delays) + list(...)$momentum)
  cells <- expand.grid(delay = delays, order = seq_along(lags))
  logs <- mapply(function(delay, order) {
    test <- threshold_tsay(lags = seq_len(order), delay = delay, start = start, ...)
    if (length(test$df) == 1) return(stats::pchisq(test$statistic, test$df, lower.tail = FALSE, log.p = TRUE))
    stats::pf(test$statistic, test$df[1], test$df[2], lower.tail = FALSE, log.p = TRUE)
  }, cells$delay, cells$order)
  list(log_pvalues = unname(logs), choice = unlist(cells[which.min(logs), c("order", "delay")], use.names = FALSE))
}

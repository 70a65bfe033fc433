# For accuracy.py. `Rscript accuracy.R series PACKAGE DATASET EXPRESSION` prints a series.
# `Rscript accuracy.R mgcv STEPS PATHS END...` reads a series, and prints mgcv's bootstrap forecasts
# from its first END values, with three lags and u clipped to its range.
arguments <- commandArgs(trailingOnly = TRUE)

mgcv_forecast <- function(past, steps, paths) {
  y <- past - mean(past)
  frame <- function(lags) data.frame(x1 = lags[, 1], x2 = lags[, 2], x3 = lags[, 3], u = lags[, 1])
  rows <- stats::embed(y, 4)
  data <- cbind(y = rows[, 1], frame(rows[, -1]))
  k <- min(10, length(unique(data$u)), (nrow(data) - 2) %/% 3)
  fit <- mgcv::gam(y ~ s(u, by = x1, k = k) + s(u, by = x2, k = k) + s(u, by = x3, k = k), data = data, method = "REML")
  lags <- matrix(rev(utils::tail(y, 3)), paths, 3, byrow = TRUE)
  means <- numeric(steps)
  for (step in seq_len(steps)) {
    now <- frame(lags)
    now$u <- pmin(pmax(now$u, min(data$u)), max(data$u))
    ahead <- as.numeric(stats::predict(fit, now)) + sample(stats::residuals(fit), paths, replace = TRUE)
    means[step] <- mean(ahead)
    lags <- cbind(ahead, lags[, 1:2])
  }
  means + mean(past)
}

if (arguments[1] == "series") {
  utils::data(list = arguments[3], package = arguments[2])
  values <- stats::na.contiguous(as.numeric(eval(parse(text = arguments[4]))))
} else {
  set.seed(0)
  input <- file("stdin", "r")
  y <- scan(input, quiet = TRUE)
  close(input)
  numbers <- as.integer(arguments[-1])
  values <- sapply(numbers[-(1:2)], function(end) mgcv_forecast(y[1:end], numbers[1], numbers[2]))
}
cat(sprintf("%.17g", values), sep = "\n")

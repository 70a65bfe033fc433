# For star.py. `Rscript star.R LAGS DELAY` reads a series from each line, and prints for each the sum
# of squares, gamma and location of tsDyn's lstar with its defaults, or NaN where it fails.
arguments <- as.integer(commandArgs(trailingOnly = TRUE))
input <- file("stdin", "r")
for (line in readLines(input)) {
  y <- scan(text = line, quiet = TRUE)
  found <- tryCatch({
    fit <- suppressWarnings(suppressMessages(
      tsDyn::lstar(y, m = arguments[1], thDelay = arguments[2] - 1, trace = FALSE)))
    c(sum(stats::residuals(fit)^2, na.rm = TRUE), stats::coef(fit)[c("gamma", "th")])
  }, error = function(error) rep(NaN, 3))
  cat("lstar", sprintf("%.17g", found), "\n")
}
close(input)

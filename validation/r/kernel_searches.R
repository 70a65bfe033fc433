# The searches and the bootstrap test, as loops over the fits of the composed_*.R files.

kernel_backfitted_multifold <- function(response, regressors, functional_variable, grid, folds, fold_size,
                                        kernel, degree, sequential) {
  u <- c(functional_variable)
  n <- length(u)
  m <- if (is.null(fold_size)) floor(n / 10) else fold_size
  fold_error <- function(known, bandwidth) {
    train <- seq_len(known)
    test <- known + seq_len(m)
    fit <- composed_backfit(response[train], regressors[train, , drop = FALSE], u[train], degree, kernel,
                            bandwidth * (n / known)^(1 / 5), sequential)
    mean((response[test] - composed_predict(fit$estimate, regressors[test, , drop = FALSE], u[test]))^2)
  }
  scores <- sapply(grid, function(bandwidth) sum(sapply(n - m * seq_len(folds), fold_error, bandwidth)))
  list(scores = scores, bandwidth = grid[which.min(scores)])
}

kernel_select_by <- function(multifold, y, max_order, delays, momentum, grid, ...) {
  y <- as.matrix(y)
  n <- nrow(y) - max(max_order, delays + momentum)
  scores <- array(NA_real_, c(max_order, length(delays), length(grid)))
  for (order in seq_len(max_order)) {
    for (d in seq_along(delays)) {
      model <- composed_model(seq_len(order), delays[d], momentum, weights = seq_len(ncol(y)) == 1)
      sample <- kernel_last_rows(composed_sample(y, model), n)
      scores[order, d, ] <- multifold(sample$response, sample$regressors, sample$u, grid = grid, ...)$scores
    }
  }
  best <- arrayInd(which.min(aperm(scores)), rev(dim(scores)))
  list(scores = scores, order = best[3], delay = delays[best[2]], bandwidth = grid[best[1]])
}

kernel_select <- function(...) kernel_select_by(composed_multifold, ...)

kernel_backfitted_select <- function(...) kernel_select_by(kernel_backfitted_multifold, ...)

kernel_constancy_test <- function(y, lags, delay, estimator, bandwidth, kernel, degree, indices, wild = FALSE) {
  sample <- composed_sample(y, composed_model(lags, delay, weights = seq_len(ncol(y)) == 1))
  x <- sample$regressors
  names <- if (estimator == "local") c("local-constant", "local-linear") else c("sbk", "sbll")
  settings <- list(estimator = names[degree + 1], kernel = kernel, bandwidth = bandwidth)
  smooth_resid <- function(response) {
    estimate <- composed_fit_sample(list(response = response, regressors = x, u = sample$u), settings)$estimate
    response - composed_predict(estimate, x, sample$u)
  }
  statistic <- function(response) {
    constant <- as.matrix(stats::resid(stats::lm(response ~ 0 + x)))
    mean(colSums(constant^2) / colSums(smooth_resid(response)^2)) - 1
  }
  null <- as.matrix(stats::fitted(stats::lm(sample$response ~ 0 + x)))
  centred <- scale(smooth_resid(sample$response), scale = FALSE)
  errors <- function(draws) if (wild) draws * (sample$response - null) else centred[draws + 1, , drop = FALSE]
  replicates <- apply(indices, 1, function(draws) statistic(null + errors(draws)))
  observed <- statistic(sample$response)
  list(statistic = observed, replicates = replicates, pvalue = mean(c(observed, replicates) >= observed))
}

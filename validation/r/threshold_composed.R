# Threshold models from their definitions: a fresh regression at every candidate, and one path at
# a time. `a` is the list of an operation's inputs.

threshold_source <- function(a, y = a$y) {
  if (!is.null(a$outside_series)) return(c(a$outside_series, a$future_outside_series))
  if (is.null(a$weights)) return(y[, 1])
  Reduce(`+`, lapply(seq_len(ncol(y)), function(j) a$weights[j] * y[, j]))
}

threshold_z <- function(a, times, y = a$y) {
  source <- threshold_source(a, y)
  if (a$momentum > 0 || sum(a$weights != 0) > 1) {
    # The cases' data have far fewer than 12 decimals, or no ties. So rounding finds the ties, and
    # each takes the value of the first, among which are the given thresholds.
    now <- seq_len(max(times) - a$delay - a$momentum)
    z <- c(a$thresholds, source[now + a$momentum] - (a$momentum > 0) * source[now])
    z <- z[match(round(z, 12), round(z, 12))]
    return(z[length(a$thresholds) + times - a$delay - a$momentum])
  }
  source[times - a$delay]
}

threshold_regime <- function(z, thresholds) vapply(z, function(value) 1 + sum(value > thresholds), 0)

threshold_exog_lags <- function(a) {
  if (is.null(a[["exog"]])) NULL else if (is.null(a$exog_lags)) 0 else a$exog_lags
}

threshold_times <- function(a) {
  (max(a$lags, threshold_exog_lags(a), a$delay + a$momentum, a$start) + 1):nrow(a$y)
}

# One regime's own regressors.
threshold_block <- function(a, regime, times, y = a$y) {
  lags <- if (is.null(a$orders)) a$lags else a$lags[seq_len(a$orders[regime])]
  exog <- rbind(a[["exog"]], a$future_exog)
  do.call(cbind, c(list(matrix(1, length(times), a$trend == "constant")),
                   lapply(lags, function(lag) y[times - lag, , drop = FALSE]),
                   lapply(threshold_exog_lags(a), function(lag) exog[times - lag, , drop = FALSE])))
}

threshold_design <- function(a, blocks, regime) {
  do.call(cbind, c(list(matrix(1, length(regime), a$trend == "common")),
                   lapply(seq_along(blocks), function(i) blocks[[i]] * (regime == i))))
}

# A function of the thresholds that gives their fit, or NULL where they are not admissible.
threshold_fitter <- function(a, regimes, trim = 0) {
  times <- threshold_times(a)
  z <- threshold_z(a, times)
  blocks <- lapply(seq_len(regimes), threshold_block, a = a, times = times)
  own <- vapply(blocks, ncol, 0)
  function(thresholds) {
    regime <- 1 + rowSums(outer(z, thresholds, ">"))
    rows <- tabulate(regime, regimes)
    if (any(rows < trim * length(z) - 1e-9 | rows <= own)) return(NULL)
    decomposition <- qr(threshold_design(a, blocks, regime), tol = 1e-9)
    if (decomposition$rank < ncol(decomposition$qr)) return(NULL)
    response <- a$y[times, , drop = FALSE]
    list(qr = decomposition, coefficients = qr.coef(decomposition, response), regime = regime,
         resid = qr.resid(decomposition, response), own = own, thresholds = thresholds, z = z)
  }
}

threshold_fit_at <- function(a) threshold_fitter(a, length(a$thresholds) + 1)(a$thresholds)

threshold_ssr <- function(fit) if (is.null(fit)) Inf else sum(fit$resid^2)

threshold_log_det <- function(resid) c(determinant(crossprod(resid) / nrow(resid))$modulus)

# What follows from the residuals, the regimes (from 1) and the counts of coefficients.
threshold_errors <- function(resid, regime, own, coefficients) {
  n <- nrow(resid)
  k <- ncol(resid)
  by_regime <- array(0, c(length(own), k, k))
  for (i in seq_along(own)) {
    by_regime[i, , ] <- crossprod(resid[regime == i, , drop = FALSE]) / (sum(regime == i) - own[i])
  }
  test <- function(i, j) if (i == j) 0 else stats::cor.test(resid[, i], resid[, j])$p.value
  list(resid = resid, ssr = sum(resid^2), regime = regime - 1, shares = tabulate(regime) / n,
       log_likelihood = -n / 2 * (k * log(2 * pi) + k + threshold_log_det(resid)),
       covariance = crossprod(resid) / (n - coefficients), regime_covariances = by_regime,
       correlations = if (k > 1) stats::cor(resid),
       correlation_pvalues = if (k > 1) outer(seq_len(k), seq_len(k), Vectorize(test)))
}

threshold_variable <- function(...) {
  a <- list(...)
  list(values = threshold_z(a, (a$delay + a$momentum + 1):nrow(a$y)))
}

threshold_fit <- function(...) {
  fit <- threshold_fit_at(list(...))
  count <- nrow(fit$coefficients)
  errors <- threshold_errors(fit$resid, fit$regime, fit$own, count)
  bse <- sqrt(outer(diag(chol2inv(qr.R(fit$qr))), diag(errors$covariance)))
  c(list(coefficients = fit$coefficients, standard_errors = bse,
         pvalues = 2 * stats::pt(-abs(fit$coefficients / bse), nrow(fit$resid) - count)), errors)
}

threshold_candidates <- function(a) {
  z <- threshold_z(a, threshold_times(a))
  Filter(function(r) min(sum(z <= r), sum(z > r)) >= a$trim * length(z) - 1e-9, sort(unique(z)))
}

# The candidates, the curves, and the fit at the best thresholds: NULL if none is admissible.
threshold_grid <- function(a, regimes) {
  fit <- threshold_fitter(a, regimes, a$trim)
  if (regimes == 1) return(list(fit = fit(numeric(0))))
  candidates <- threshold_candidates(a)
  over <- function(f) vapply(candidates, function(r) threshold_ssr(f(r)), 0)
  if (regimes == 2) {
    curves <- cbind(over(fit))
    best <- which.min(curves)
  } else if (a$search == "sequential") {
    alone <- over(threshold_fitter(a[names(a) != "orders"], 2, a$trim))
    added <- over(function(r) fit(sort(c(r, candidates[which.min(alone)]))))
    curves <- cbind(alone, added)
    best <- sort(c(which.min(alone), which.min(added)))
  } else {
    # A row for each upper threshold, and a column for each lower.
    surface <- sapply(candidates, function(low) over(function(high) if (low < high) fit(c(low, high))))
    curves <- cbind(apply(surface, 2, min), apply(surface, 1, min))
    best <- rev(arrayInd(which.min(surface), dim(surface)))
  }
  list(candidates = candidates, curves = curves, fit = fit(candidates[best]))
}

threshold_profile <- function(...) {
  a <- list(...)
  threshold_grid(a, a$regimes)[c("candidates", "curves")]
}

threshold_search <- function(...) {
  a <- list(...)
  fit <- threshold_grid(a, a$regimes)$fit
  list(thresholds = fit$thresholds, ssr = threshold_ssr(fit))
}

threshold_select <- function(...) {
  a <- list(...)
  a$start <- max(a$lags, max(a$delays) + a$momentum)
  grid <- expand.grid(delay = a$delays, order = a$lags, regimes = a$regimes)
  grid <- grid[grid$regimes > 1 | grid$delay == a$delays[1], 3:1]
  scores <- mapply(function(regimes, order, delay) {
    a$lags <- seq_len(order)
    a$delay <- delay
    fit <- threshold_grid(a, regimes)$fit
    if (is.null(fit)) return(Inf)
    linear_criterion(a$criterion, threshold_log_det(fit$resid), nrow(fit$resid),
                     length(fit$coefficients) + regimes - 1)
  }, grid$regimes, grid$order, grid$delay)
  list(scores = scores, choice = unlist(grid[which.min(scores), ]))
}

threshold_confidence_set <- function(...) {
  a <- list(...)
  best <- threshold_grid(a, a$regimes)
  fit <- threshold_fitter(a, a$regimes, a$trim)
  covariance <- crossprod(best$fit$resid) / nrow(best$fit$resid)
  distance <- function(resid) sum(stats::mahalanobis(resid, FALSE, covariance))
  statistics <- vapply(best$candidates, function(r) {
    thresholds <- replace(best$fit$thresholds, a$which + 1, r)
    moved <- if (!is.unsorted(thresholds)) fit(thresholds)
    if (is.null(moved)) Inf else distance(moved$resid) - distance(best$fit$resid)
  }, 0)
  critical <- -2 * log(1 - sqrt(a$level))
  values <- best$candidates[statistics <= critical]
  z <- best$fit$z
  list(statistics = statistics, critical_value = critical, values = values,
       interval = c(min(values), min(z[z > max(values)])))
}

threshold_tsay <- function(...) {
  a <- list(...)
  times <- threshold_times(a)
  times <- times[order(threshold_z(a, times))]
  x <- threshold_design(a, list(threshold_block(a, 1, times)), rep(1, length(times)))
  y <- a$y[times, , drop = FALSE]
  n <- nrow(x)
  p <- ncol(x)
  first_rows <- function(m) qr(x[seq_len(m), , drop = FALSE], tol = 1e-9)
  m <- a$initial
  if (is.null(m)) m <- Find(function(m) first_rows(m)$rank == p, ceiling(3 * sqrt(n)):n)
  later <- (m + 1):n
  e <- do.call(rbind, lapply(later, function(i) {
    before <- first_rows(i - 1)
    leverage <- sum(backsolve(qr.R(before), x[i, ], transpose = TRUE)^2)
    (y[i, ] - x[i, ] %*% qr.coef(before, y[seq_len(i - 1), , drop = FALSE])) / sqrt(1 + leverage)
  }))
  model <- stats::lm(e ~ 0 + x[later, ], tol = 1e-9)
  if (ncol(y) == 1) {
    f <- summary(model)$fstatistic
    return(list(statistic = f[1], df = f[2:3], pvalue = stats::pf(f[1], f[2], f[3], lower.tail = FALSE)))
  }
  statistic <- (n - m - p) * (threshold_log_det(e) - threshold_log_det(stats::resid(model)))
  list(statistic = statistic, df = ncol(y) * p,
       pvalue = stats::pchisq(statistic, ncol(y) * p, lower.tail = FALSE))
}

# Append `steps` rows to y. error(step, regime) gives each one's error.
threshold_continue <- function(a, fit, y, steps, error) {
  z <- numeric(steps)
  for (step in seq_len(steps)) {
    t <- nrow(y) + 1
    z[step] <- threshold_z(a, t, y)
    regime <- threshold_regime(z[step], fit$thresholds)
    blocks <- lapply(seq_along(fit$own), threshold_block, a = a, times = t, y = y)
    y <- rbind(y, threshold_design(a, blocks, regime) %*% fit$coefficients + error(step, regime))
  }
  list(y = y, new = y[nrow(y) - steps + seq_len(steps), , drop = FALSE], z = z)
}

threshold_sup_test <- function(...) {
  a <- list(...)
  statistic <- function(y) {
    a$y <- y
    null <- threshold_grid(a, a$null)$fit$resid
    free <- threshold_grid(a, a$alternative)$fit$resid
    if (is.null(null) || is.null(free)) return(NULL)
    gain <- if (a$kind == "F") sum(null^2) / sum(free^2) - 1 else threshold_log_det(null) - threshold_log_det(free)
    nrow(null) * gain
  }
  fit <- threshold_grid(a, a$null)$fit
  centred <- scale(fit$resid, scale = FALSE)
  first <- a$y[-threshold_times(a), , drop = FALSE]
  replicates <- unlist(apply(a$indices + 1, 1, function(rows) {
    y <- threshold_continue(a, fit, first, length(rows), function(step, regime) centred[rows[step], ])$y
    distance <- scale(y, colMeans(a$y), apply(a$y, 2, function(x) diff(range(x))))
    if (all(abs(distance) <= 1000)) statistic(y)
  }))
  observed <- statistic(a$y)
  list(statistic = observed, replicates = replicates, pvalue = mean(c(observed, replicates) >= observed))
}

threshold_forecast <- function(...) {
  a <- list(...)
  fit <- threshold_fit_at(a)
  k <- ncol(a$y)
  covariances <- threshold_errors(fit$resid, fit$regime, fit$own, 0)$regime_covariances
  count <- max(1, nrow(a$indices), nrow(a$normals))
  paths <- array(0, c(count, a$steps, k))
  beyond <- matrix(FALSE, count, a$steps)
  for (path in seq_len(count)) {
    run <- threshold_continue(a, fit, a$y, a$steps, function(step, regime) {
      if (!is.null(a$indices)) return(fit$resid[a$indices[path, step] + 1, ])
      if (is.null(a$normals)) 0 else a$normals[path, step, ] %*% chol(covariances[regime, , ])
    })
    paths[path, , ] <- run$new
    beyond[path, ] <- length(fit$own) > 1 & (run$z < min(fit$z) | run$z > max(fit$z))
  }
  point <- list(mean = apply(paths, 2:3, mean), outside_share = colMeans(beyond))
  if (is.null(a$indices) && is.null(a$normals)) return(point)
  bound <- function(share) apply(paths, 2:3, stats::quantile, share)
  c(point, list(paths = paths, lower = bound((1 - a$level) / 2), upper = bound((1 + a$level) / 2)))
}

threshold_simulate <- function(...) {
  a <- list(...)
  y <- a$initial
  for (step in seq_len(nrow(a$errors))) {
    t <- nrow(y) + 1
    regime <- threshold_regime(threshold_z(a, t, y), a$thresholds)
    value <- a$intercepts[regime, ] + a$errors[step, ]
    for (lag in seq_len(dim(a$coefficients)[2])) {
      value <- value + c(matrix(a$coefficients[regime, lag, , ], ncol(y)) %*% y[t - lag, ])
    }
    y <- rbind(y, value)
  }
  list(y = y[-seq_len(nrow(a$initial)), , drop = FALSE])
}

threshold_impulse_responses <- function(...) {
  a <- list(...)
  fit <- threshold_fit_at(a)
  covariance <- crossprod(fit$resid) / (nrow(fit$resid) - nrow(fit$coefficients))
  shock <- a$size * if (is.null(a$shock)) covariance[, 1] / sqrt(covariance[1, 1]) else a$shock
  steps <- ncol(a$indices)
  times <- threshold_times(a)
  usable <- (is.null(a$outside_series) && is.null(a[["exog"]])) | times + steps - 1 <= nrow(a$y)
  response <- function(t, path) {
    run <- function(added) {
      error <- function(step, regime) fit$resid[a$indices[path, step] + 1, ] + added * (step == 1)
      threshold_continue(a, fit, a$y[seq_len(t - 1), , drop = FALSE], steps, error)$new
    }
    run(shock) - run(0)
  }
  responses <- array(0, c(length(fit$own), steps, ncol(a$y)))
  for (i in seq_along(fit$own)) {
    pairs <- expand.grid(t = times[usable & fit$regime == i], path = seq_len(nrow(a$indices)))
    responses[i, , ] <- Reduce(`+`, Map(response, pairs$t, pairs$path)) / nrow(pairs)
  }
  list(responses = responses)
}

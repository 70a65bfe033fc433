# Robust bands by lm and sandwich, and the wild bootstrap test of constancy.

# The limits of each row of targets %*% coefficients.
robust_lm_limits <- function(response, design, targets, level) {
  # In tiny units vcovHC returns zeros. The coefficients do not depend on a common unit.
  design <- design / stats::sd(response)
  response <- response / stats::sd(response)
  fit <- stats::lm(response ~ 0 + design)
  se <- sqrt(diag(targets %*% sandwich::vcovHC(fit, type = "HC2") %*% t(targets)))
  l <- targets %*% qr.solve(design, diag(length(response)))
  df <- pmax(rowSums(l^2)^2 / c(l^4 %*% (1 / (1 - stats::hatvalues(fit)))), 1)
  c(targets %*% stats::coef(fit)) + outer(stats::qt((1 + level) / 2, df) * se, c(-1, 1))
}

robust_by_point <- function(points, limits_at) {
  limits <- lapply(points, limits_at)
  lapply(c(lower = 1, upper = 2), function(side) do.call(rbind, lapply(limits, function(each) unname(each[, side]))))
}

robust_kernel_bands <- function(response, regressors, functional_variable, points, bandwidth, kernel, level) {
  terms <- ncol(regressors)
  robust_by_point(points, function(point) {
    v <- (c(functional_variable) - point) / (0.75 * min(bandwidth))
    root <- sqrt(composed_kernel(v, kernel))
    design <- root * cbind(regressors, regressors * v, regressors * v^2)
    robust_lm_limits((root * response)[root > 0], design[root > 0, ], diag(1, terms, 3 * terms), level)
  })
}

robust_spline_bands <- function(response, regressors, functional_variable, points, knots, degree, ar_order, level) {
  u <- c(functional_variable)
  positions <- unique(stats::quantile(u, seq(0, 1, length.out = 2 * knots + 2), names = FALSE))
  basis <- splines::bs(u, knots = positions[-c(1, length(positions))], degree = max(degree, 3), intercept = TRUE)
  design <- do.call(cbind, lapply(seq_len(ncol(regressors)), function(j) basis * regressors[, j]))
  if (ar_order > 0) {
    fit <- spline_nls_fit(response, design, ar_order)
    design <- fit$m$gradient()
    response <- c(design %*% stats::coef(fit)) + c(stats::resid(fit))
  }
  robust_by_point(points, function(point) {
    targets <- diag(ncol(regressors)) %x% stats::predict(basis, point)
    robust_lm_limits(c(response), design, cbind(targets, matrix(0, nrow(targets), ar_order)), level)
  })
}

robust_constancy_test <- function(multipliers, ...) kernel_constancy_test(..., indices = multipliers, wild = TRUE)

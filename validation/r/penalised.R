# Penalised splines by mgcv::gam, which is given the basis and the penalty through paraPen and does
# the rest: the fit, the REML choice of the smoothing, the degrees of freedom and the covariance.

# `rows(point)` takes the coefficients to the functions of the intercept and of x as it was given.
penalised_gam <- function(y, x, u, smoothing = NULL) {
  n <- length(y)
  centre <- colMeans(x)
  spread <- sqrt(colMeans(sweep(x, 2, centre)^2))
  z <- cbind(1, scale(x, centre, spread))
  knots <- seq(min(u), max(u), length.out = 18)
  splines_at <- function(at) suppressWarnings(splines::bs(at, knots = knots[2:17], Boundary.knots = range(u), intercept = TRUE))
  fit_with <- function(varies) {
    basis <- function(j, at) if (varies[j]) splines_at(at) else matrix(1, length(at))
    design <- do.call(cbind, lapply(seq_along(varies), function(j) z[, j] * basis(j, u)))
    term <- rep(seq_along(varies), ifelse(varies, 20, 1))
    penalty <- matrix(0, length(term), length(term))
    for (j in which(varies)) penalty[term == j, term == j] <- crossprod(diff(diag(20)))
    penalties <- if (any(varies)) list(design = list(penalty, sp = if (is.null(smoothing)) -1 else n * smoothing))
    control <- mgcv::gam.control(epsilon = 1e-12, newton = list(conv.tol = 1e-11))
    fit <- mgcv::gam(y ~ 0 + design, paraPen = penalties, method = "REML", control = control)
    fit$rows <- function(point) {
      rows <- matrix(0, ncol(z), length(term))
      for (j in seq_along(varies)) rows[j, term == j] <- basis(j, point) / c(1, spread)[j]
      rows[1, ] <- c(1, -centre) %*% rows
      rows
    }
    fit$smoothing <- if (!any(varies)) Inf else if (is.null(smoothing)) fit$sp / n else smoothing
    fit
  }
  fit <- fit_with(c(qr(cbind(z, scale(u)))$rank > ncol(z), rep(TRUE, ncol(x))))
  # mgcv stops at a large smoothing parameter on its way to the linear model.
  if (is.null(smoothing) && sum(fit$edf) < ncol(z) + 1e-4) fit_with(rep(FALSE, ncol(z))) else fit
}

penalised_fit <- function(response, regressors, functional_variable, points, smoothing) {
  fit <- penalised_gam(response, regressors, functional_variable, smoothing)
  by_point <- function(f) t(sapply(points, function(point) f(fit$rows(point))))
  list(smoothing = unname(fit$smoothing), edf = sum(fit$edf),
       functions = by_point(function(rows) rows %*% stats::coef(fit)),
       standard_errors = by_point(function(rows) sqrt(diag(rows %*% fit$Vp %*% t(rows)))),
       resid = response - as.numeric(stats::fitted(fit)))
}

# From one point to the coefficients [p x k], for a sample of fcar.R with its intercept.
penalised_estimate <- function(a, s) {
  fits <- lapply(seq_len(ncol(s$y)), function(i) penalised_gam(s$y[, i], s$x[, -1, drop = FALSE], s$u, a$smoothing))
  list(at = function(point) sapply(fits, function(fit) fit$rows(point) %*% stats::coef(fit)))
}

penalised_forecast <- function(...) {
  run <- fcar_paths(list(..., trend = "constant"), function(a, s, ...) penalised_estimate(a, s))
  if (is.null(run$paths)) run else c(run, list(median = apply(run$paths, 2:3, stats::median)))
}

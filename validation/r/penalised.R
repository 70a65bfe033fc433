# Penalised splines by mgcv::gam, which is given the basis and the penalty through paraPen and does
# the rest: the fit, the REML choice of the smoothing, the degrees of freedom and the covariance.
# The tempering, the AR iteration and the robust bands are composed from what gam and lm return.

# `design(x, u)` gives rows of the model, and `rows(point)` takes its coefficients to the functions.
penalised_basis <- function(x, u, curved) {
  centre <- colMeans(x)
  spread <- sqrt(colMeans(sweep(x, 2, centre)^2))
  standard <- function(x) cbind(1, scale(x, centre, spread))
  determined <- qr(cbind(standard(x), scale(u)))$rank == ncol(x) + 1
  varies <- curved & c(!determined, rep(TRUE, ncol(x)))
  term <- rep(seq_along(varies), ifelse(varies, 20, 1))
  knots <- seq(min(u), max(u), length.out = 18)
  breaks <- c(rep(min(u), 3), knots, rep(max(u), 3))
  splines_at <- function(at) suppressWarnings(splines::bs(at, knots = knots[2:17], Boundary.knots = range(u), intercept = TRUE))
  in_terms <- function(basis, constant) {
    rows <- matrix(0, length(varies), length(term))
    for (j in seq_along(varies)) rows[j, term == j] <- (if (varies[j]) basis else constant) / c(1, spread)[j]
    rows[1, ] <- c(1, -centre) %*% rows
    rows
  }
  papers_form <- determined && all(apply(cbind(u, x), 2, function(each) min(each) <= 0 && max(each) >= 0))
  rows <- function(point) {
    own <- in_terms(splines_at(point), 1)
    if (!papers_form) return(own)
    at_zero <- in_terms(splines_at(0), 1)[1, ]
    at_the_origin <- abs(point) < 1e-9 * diff(range(u))
    chord <- if (at_the_origin) in_terms(splines::splineDesign(breaks, 0, derivs = 1), 0)[1, ] else (own[1, ] - at_zero) / point
    own[1, ] <- at_zero
    own + outer(unname(stats::coef(stats::lm(u ~ x))), chord)
  }
  design <- function(x, u) {
    z <- standard(x)
    basis <- splines_at(u)
    do.call(cbind, lapply(seq_along(varies), function(j) if (varies[j]) z[, j] * basis else z[, j]))
  }
  steps <- rbind(diff(diag(20)), diff(diag(20), differences = 2))
  differences <- do.call(rbind, lapply(which(varies), function(j) steps %*% diag(length(term))[term == j, ]))
  list(design = design, rows = rows, differences = differences, penalty = if (curved) crossprod(differences), standard = standard)
}

penalised_filter <- function(values, ar) {
  values <- as.matrix(values)
  kept <- (length(ar) + 1):nrow(values)
  Reduce(function(sum, lag) sum - ar[lag] * values[kept - lag, , drop = FALSE], seq_along(ar), values[kept, , drop = FALSE])
}

penalised_given_ar <- function(y, x, u, smoothing, ar, curved = TRUE) {
  basis <- penalised_basis(x, u, curved)
  design <- penalised_filter(basis$design(x, u), ar)
  response <- drop(penalised_filter(y, ar))
  n <- length(response)
  penalties <- if (curved) list(design = list(basis$penalty, sp = if (is.null(smoothing)) -1 else n * smoothing))
  control <- mgcv::gam.control(epsilon = 1e-12, newton = list(conv.tol = 1e-11))
  gam <- mgcv::gam(response ~ 0 + design, paraPen = penalties, method = "REML", control = control)
  # mgcv stops at a large smoothing parameter on its way to the linear model.
  if (curved && is.null(smoothing) && sum(gam$edf) < ncol(x) + 1 + 1e-4) return(penalised_given_ar(y, x, u, NULL, ar, FALSE))
  errors <- drop(y - basis$design(x, u) %*% stats::coef(gam))
  c(basis, list(gam = gam, ar = ar, curved = curved, filtered = design, response = response,
                lags = stats::embed(errors, length(ar) + 1)[, -1, drop = FALSE],
                smoothing = if (!curved) Inf else if (is.null(smoothing)) unname(gam$sp) / n else smoothing))
}

penalised_gam <- function(y, x, u, smoothing, ar_order) {
  ar <- numeric(ar_order)
  for (i in 1:1000) {
    fit <- penalised_given_ar(y, x, u, smoothing, ar)
    step <- if (ar_order) unname(stats::lm.fit(fit$lags, stats::residuals(fit$gam))$coefficients) else 0
    if (max(abs(step)) < 1e-10) return(fit)
    ar <- ar + step
  }
  stop("the AR coefficients did not settle")
}

# The share, and `mean(x, u)`.
penalised_tempered <- function(fit, x, temper) {
  gam <- fit$gam
  z <- penalised_filter(fit$standard(x), fit$ar)
  line <- stats::lm(fit$response ~ 0 + z)
  n <- nrow(z)
  tenths <- split(seq_len(n), rep(1:10, n %/% 10 + (1:10 <= n %% 10)))
  left_out <- function(design, penalty = NULL) unlist(lapply(tenths, function(out) {
    refit <- qr.coef(qr(rbind(design[-out, ], penalty), LAPACK = TRUE), c(fit$response[-out], 0 * penalty[, 1]))
    fit$response[out] - design[out, , drop = FALSE] %*% refit
  }))
  share <- 0
  if (fit$curved) {
    linear_errors <- left_out(z)
    gain <- linear_errors - left_out(fit$filtered, sqrt(n * fit$smoothing) * fit$differences)
    share <- min(max(stats::coef(stats::lm(linear_errors ~ 0 + gain)), 0), 1)
  }
  size <- mean((stats::fitted(gam) - stats::fitted(line))^2)
  unscaled <- summary(line)$cov.unscaled
  list(share = share, mean = function(x, u) {
    rows <- fit$design(x, u)
    curves <- drop(rows %*% stats::coef(gam))
    if (!temper || !fit$curved) return(curves)
    z <- fit$standard(x)
    linear <- drop(z %*% stats::coef(line))
    variance <- rowSums(rows %*% gam$Vp * rows) - gam$sig2 * rowSums(z %*% unscaled * z)
    linear + share * size / (size + variance) * (curves - linear)
  })
}

# The rougher fit, with `sandwich`, the covariance of its coefficients.
penalised_rough <- function(fit, y, x, u) {
  smoothing <- max(min(fit$smoothing, 1) / 300, 1e-8)
  n <- length(fit$response)
  above <- 10^((-32:16) / 4)
  too_rough <- function(each) sum(penalised_given_ar(y, x, u, each, fit$ar)$gam$edf) > (n + ncol(x) + 1) / 2
  least <- Find(Negate(too_rough), above[above * 10^(1 / 4) > smoothing])
  if (least > smoothing) smoothing <- least
  rough <- penalised_gam(y, x, u, smoothing, length(fit$ar))
  k <- seq_len(ncol(rough$filtered))
  jacobian <- cbind(rough$filtered, rough$lags)
  penalty <- matrix(0, ncol(jacobian), ncol(jacobian))
  penalty[k, k] <- n * smoothing * rough$penalty
  unit <- 1 / sqrt(colSums(jacobian^2) + diag(penalty))
  influence <- (unit * solve((crossprod(jacobian) + penalty) * outer(unit, unit), unit * t(jacobian)))[k, ]
  errors <- stats::residuals(rough$gam) / (1 - pmin(rough$gam$hat, 0.75))
  c(rough, list(sandwich = crossprod(t(influence) * errors)))
}

penalised_fit <- function(response, regressors, functional_variable, points, smoothing, ar_order, temper, level) {
  fit <- penalised_gam(response, regressors, functional_variable, smoothing, ar_order)
  rough <- penalised_rough(fit, response, regressors, functional_variable)
  tempered <- penalised_tempered(fit, regressors, temper)
  by_point <- function(fit, f) t(sapply(points, function(point) f(fit$rows(point))))
  functions <- function(fit) by_point(fit, function(rows) rows %*% stats::coef(fit$gam))
  errors <- function(fit, covariance) by_point(fit, function(rows) sqrt(diag(rows %*% covariance %*% t(rows))))
  margin <- stats::qnorm((1 + level) / 2) * errors(rough, rough$sandwich)
  list(smoothing = fit$smoothing, edf = sum(fit$gam$edf), ar = fit$ar, share = tempered$share,
       functions = functions(fit), standard_errors = errors(fit, fit$gam$Vp),
       lower = functions(rough) - margin, upper = functions(rough) + margin,
       resid = drop(penalised_filter(response - tempered$mean(regressors, functional_variable), fit$ar)))
}

# For a sample of fcar.R with its intercept: `mean(x, u)` [rows x k], and the paths' `errors()`.
penalised_estimate <- function(a, s) {
  x <- s$x[, -1, drop = FALSE]
  fits <- lapply(seq_len(ncol(s$y)), function(i) penalised_gam(s$y[, i], x, s$u, a$smoothing, a$ar_order))
  means <- lapply(fits, function(fit) penalised_tempered(fit, x, a$temper)$mean)
  mean <- function(x, u) do.call(cbind, lapply(means, function(own) own(x[, -1, drop = FALSE], u)))
  errors <- function() {
    past <- s$y - mean(s$x, s$u)
    ar <- fits[[1]]$ar
    shocks <- array(0, c(1, a$steps, ncol(past)))
    if (a$method == "bootstrap") shocks <- composed_draw(penalised_filter(past, ar), a$indices, a$steps)
    if (length(ar)) for (b in seq_len(nrow(shocks))) {
      shocks[b, , 1] <- stats::filter(shocks[b, , 1], ar, "recursive", init = rev(past)[seq_along(ar)])
    }
    shocks
  }
  list(mean = mean, errors = errors)
}

penalised_forecast <- function(...) {
  run <- fcar_paths(list(..., trend = "constant"), function(a, s, ...) penalised_estimate(a, s))
  if (is.null(run$paths)) run else c(run, list(median = apply(run$paths, 2:3, stats::median)))
}

# What an R user would fit for three lags, for benchmarks/penalised.py.
penalised_default_gam <- function(y, x, u) {
  data <- data.frame(y = y, x1 = x[, 1], x2 = x[, 2], x3 = x[, 3], u = u)
  fit <- mgcv::gam(y ~ s(u, by = x1) + s(u, by = x2) + s(u, by = x3), data = data, method = "REML")
  list(edf = sum(fit$edf))
}

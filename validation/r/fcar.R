# FCAR and VFCAR with exogenous regressors, and backfitting with any bins and several series.
# Written from the operations' definitions with the Python in view, on the windows of
# composed_local.R. `a` is the list of an operation's inputs.

fcar_sample <- function(a, y = a$y, lead = 0) {
  times <- (max(a$lags, threshold_exog_lags(a), a$delay + a$momentum, a$start) + 1):(nrow(y) - lead)
  list(y = y[times + lead, , drop = FALSE], x = threshold_block(a, 1, times, y), u = threshold_z(a, times, y))
}

fcar_knots <- function(a, u, p) {
  n <- length(u)
  by_rule <- max(0, floor(min(n^c(sbll = 1 / 4, sbk = 2 / 5)[[a$knot_rule]] * log(n), n / (2 * p) - 1)))
  interior <- if (is.null(a[["knots"]])) by_rule else a[["knots"]] - 2
  if (a$placement == "equal") return(composed_knots(u, interior))
  quantiles <- stats::quantile(u, seq(0, 1, length.out = interior + 2), type = 7, names = FALSE)
  unique(vapply(quantiles, function(q) min(u[u >= q - 1e-12 * diff(range(u))]), 0))
}

# One equation's pseudo-responses [n x p] and bandwidths [p].
fcar_backfit <- function(a, y, x, u, bandwidth) {
  bins <- cut(u, fcar_knots(a, u, ncol(x)), right = FALSE, include.lowest = TRUE, labels = FALSE)
  scaled <- composed_scale(x)
  pilot <- pseudo <- 0 * x
  for (rows in split(seq_along(u), bins)) {
    pilot[rows, ] <- rep(composed_fit_rows(y, scaled, rows)$coefficients, each = length(rows))
  }
  used <- if (is.null(bandwidth)) numeric(ncol(x)) else rep_len(bandwidth, ncol(x))
  for (j in seq_len(ncol(x))) {
    pseudo[, j] <- y - rowSums((pilot * x)[, -j, drop = FALSE])
    if (is.null(bandwidth)) used[j] <- composed_rule_of_thumb(pseudo[, j], x[, j], u, a$kernel)$bandwidth
    if (a$sequential) {
      pilot[, j] <- vapply(u, composed_local_estimate(pseudo[, j], x[, j], u, used[j], a$kernel, a$degree), 0)
    }
  }
  list(pseudo = pseudo, bandwidth = used)
}

# `at`, from one point to the coefficients [p x k], and the bandwidths [p x k] where there are any.
fcar_estimate <- function(a, s, bandwidth = a$bandwidth) {
  p <- ncol(s$x)
  k <- ncol(s$y)
  if (a$estimator == "arranged") {
    return(list(at = composed_arranged_windows(s$y[, 1], s$x, s$u, a$window, a$min_size)$estimate))
  }
  if (a$estimator == "spline") {
    model <- spline_model(s$x, s$u, a$degree, a[["knots"]], a$placement)
    beta <- stats::coef(stats::lm(s$y[, 1] ~ 0 + model$design))
    return(list(at = function(point) model$outputs(beta, diag(length(beta)), point)$functions))
  }
  if (a$estimator == "local") {
    h <- if (is.null(bandwidth)) composed_rule_of_thumb(s$y, s$x, s$u, a$kernel)$bandwidth else bandwidth[1]
    return(list(at = composed_local_estimate(s$y, s$x, s$u, h, a$kernel, a$degree), bandwidth = matrix(h, p, k)))
  }
  equations <- lapply(seq_len(k), function(i) {
    fcar_backfit(a, s$y[, i], s$x, s$u, if (!is.null(bandwidth)) matrix(bandwidth, p, k)[, i])
  })
  smoothers <- unlist(lapply(equations, function(own) lapply(seq_len(p), function(j) {
    composed_local_estimate(own$pseudo[, j], s$x[, j], s$u, own$bandwidth[j], a$kernel, a$degree)
  })))
  list(at = function(point) matrix(vapply(smoothers, function(smooth) smooth(point), 0), p),
       bandwidth = matrix(sapply(equations, `[[`, "bandwidth"), p), equations = equations)
}

fcar_fit <- function(...) {
  a <- list(...)
  s <- fcar_sample(a)
  fit <- fcar_estimate(a, s)
  if (a$estimator == "local") {
    outputs <- kernel_local(s$y, s$x, s$u, a$points, fit$bandwidth[1], a$kernel, a$degree)
    return(utils::modifyList(outputs, fit["bandwidth"]))
  }
  resid <- s$y - composed_predict(fit$at, s$x, s$u)
  functions <- errors <- deficient <- array(0, c(length(a$points), ncol(s$x), ncol(s$y)))
  for (i in seq_len(ncol(s$y))) for (j in seq_len(ncol(s$x))) {
    h <- fit$bandwidth[j, i]
    term <- composed_local_at_points(fit$equations[[i]]$pseudo[, j], s$x[, j], s$u, resid[, i], a$points, h, a$kernel, a$degree)
    functions[, j, i] <- term$coefficients
    errors[, j, i] <- ifelse(kernel_empty(s$x[, j], s$u, a$points, h, a$kernel), Inf, term$standard_errors)
    deficient[, j, i] <- term$deficient
  }
  list(knots = fcar_knots(a, s$u, ncol(s$x)), bandwidth = fit$bandwidth, functions = functions,
       standard_errors = errors, deficient = apply(deficient, 1:2, max), resid = resid, ssr = sum(resid^2))
}

fcar_select <- function(...) {
  a <- list(...)
  a$start <- max(a$max_order, max(a$delays) + a$momentum)
  cells <- expand.grid(h = a$grid, delay = a$delays, order = seq_len(a$max_order))
  scores <- mapply(function(h, delay, order) {
    s <- fcar_sample(c(a, list(lags = seq_len(order), delay = delay)))
    n <- length(s$u)
    m <- if (is.null(a$fold_size)) n %/% 10 else a$fold_size
    rows_of <- function(rows) list(y = s$y[rows, , drop = FALSE], x = s$x[rows, , drop = FALSE], u = s$u[rows])
    sum(vapply(n - m * seq_len(a$folds), function(known) {
      fit <- fcar_estimate(a, rows_of(seq_len(known)), h * (n / known)^(1 / 5))
      with(rows_of(known + seq_len(m)), sum((y - composed_predict(fit$at, x, u))^2) / m)
    }, 0))
  }, cells$h, cells$delay, cells$order)
  best <- cells[which.min(scores), ]
  list(scores = aperm(array(scores, c(length(a$grid), length(a$delays), a$max_order))),
       order = best$order, delay = best$delay, bandwidth = best$h)
}

fcar_forecast <- function(...) fcar_paths(list(...), fcar_estimate)

# An estimate with `mean` and `errors`, as in penalised.R, needs no `at`.
fcar_paths <- function(a, estimate) {
  s <- fcar_sample(a)
  first <- estimate(a, s)
  shocks <- array(0, c(1, a$steps, ncol(a$y)))
  if (!is.null(first$errors)) shocks <- first$errors()
  else if (a$method == "bootstrap") shocks <- composed_draw(s$y - composed_predict(first$at, s$x, s$u), a$indices, a$steps)
  paths <- shocks
  beyond <- matrix(FALSE, dim(shocks)[1], a$steps)
  for (b in seq_len(nrow(beyond))) {
    y <- a$y
    for (step in seq_len(a$steps)) {
      rows <- switch(a$method, multistage = fcar_sample(a, y), direct = fcar_sample(a, y, step - 1), s)
      fit <- if (a$method %in% c("multistage", "direct")) estimate(a, rows, first$bandwidth) else first
      u <- threshold_z(a, nrow(y) + 1, y)
      beyond[b, step] <- u < min(rows$u) || u > max(rows$u)
      if (a[["outside"]] != "extrapolate") u <- min(max(u, min(rows$u)), max(rows$u))
      x <- threshold_block(a, 1, nrow(y) + 1, y)
      paths[b, step, ] <- (if (is.null(fit$mean)) x %*% fit$at(u) else fit$mean(x, u)) + shocks[b, step, ]
      if (a$method != "direct") y <- rbind(y, paths[b, step, ])
    }
  }
  run <- composed_summarise(list(paths = paths, beyond = beyond), a[["outside"]])
  if (a$method != "bootstrap") return(run[c("mean", "outside_share")])
  bound <- function(share) apply(run$paths, 2:3, stats::quantile, share, names = FALSE)
  c(run, list(lower = bound((1 - a$level) / 2), upper = bound((1 + a$level) / 2)))
}

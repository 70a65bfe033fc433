# STAR and EXPAR: tsDyn::lstar, stats::nls, and lm at a given transition.

# The regressors and z at these times, from series that may run on past the data.
star_rows <- function(times, y, form, trend, lags, delay, momentum, outside_series, exog, exog_lags, ...) {
  source <- if (is.null(outside_series)) y else outside_series
  x <- outer(times, lags, function(t, lag) y[t - lag])
  if (!is.null(exog)) for (lag in exog_lags) x <- cbind(x, exog[times - lag, , drop = FALSE])
  own <- trend == "constant" && !startsWith(form, "expar")
  list(x = if (own) cbind(1, x) else x, common = if (trend != "none" && !own) 1, form = form,
       z = source[times - delay] - if (momentum) source[times - delay - momentum] else 0)
}

star_times <- function(y, lags, delay, momentum, exog_lags, ...) {
  (max(lags, exog_lags, delay + momentum) + 1):length(y)
}

star_design <- function(rows, at) {
  x <- rows$x
  distance <- rows$z - if (length(at) > 1) at[2] else 0
  near <- exp(-at[1] * distance^2)
  cbind(rows$common, switch(rows$form,
    logistic = cbind(x * stats::plogis(-at[1] * distance), x * stats::plogis(at[1] * distance)),
    exponential = cbind(x * near, x * (1 - near)),
    expar = cbind(x, x * near),
    "expar-slope" = cbind(x, x * near, x * rows$z * near)))
}

star_evaluate <- function(transition, future_outside_series, future_exog, steps, indices, outside, level, ...) {
  model <- list(...)
  times <- do.call(star_times, model)
  rows <- do.call(star_rows, c(list(times), model))
  fit <- stats::lm(model$y[times] ~ 0 + star_design(rows, transition))
  resid <- unname(stats::residuals(fit))
  model[c("outside_series", "exog")] <- list(c(model$outside_series, future_outside_series), rbind(model$exog, future_exog))
  errors <- if (is.null(indices)) matrix(0, 1, steps) else matrix(resid[indices + 1], nrow(indices))
  paths <- left <- errors
  for (path in seq_len(nrow(errors))) {
    run <- model
    for (step in seq_len(steps)) {
      now <- do.call(star_rows, c(list(length(run$y) + 1), run))
      nearest <- min(max(now$z, min(rows$z)), max(rows$z))
      left[path, step] <- nearest != now$z
      if (outside != "extrapolate") now$z <- nearest
      paths[path, step] <- sum(star_design(now, transition) * stats::coef(fit)) + errors[path, step]
      run$y <- c(run$y, paths[path, step])
    }
  }
  if (outside == "discard") paths <- paths[rowSums(left) == 0, , drop = FALSE]
  bounds <- apply(paths, 2, stats::quantile, c(1 - level, 1 + level) / 2)
  c(list(coefficients = stats::coef(fit), standard_errors = sqrt(diag(stats::vcov(fit))), resid = resid,
         mean = colMeans(paths), outside_share = colMeans(left)),
    if (!is.null(indices)) list(paths = paths, lower = bounds[1, ], upper = bounds[2, ]))
}

# The transition that optim reaches from the best of a grid, and its sum of squares.
star_optim <- function(rows, y) {
  unit <- stats::sd(rows$z)^-(1 + (rows$form != "logistic"))
  transition <- function(point) c(unit * exp(point[1]), point[-1])
  ssr <- function(point) sum(stats::lm.fit(star_design(rows, transition(point)), y)$residuals^2)
  axes <- list(-2:2, stats::quantile(rows$z, 1:9 / 10, names = FALSE))
  grid <- as.matrix(expand.grid(axes[seq_len(2 - startsWith(rows$form, "expar"))]))
  near <- stats::optim(grid[which.min(apply(grid, 1, ssr)), ], ssr, method = "BFGS", control = list(reltol = 1e-14))
  list(at = unname(transition(near$par)), ssr = near$value)
}

# nls over all parameters. It does not converge from afar, so optim brings it near.
star_nls <- function(...) {
  times <- star_times(...)
  rows <- star_rows(times, ...)
  y <- list(...)$y[times]
  at <- star_optim(rows, y)$at
  start <- list(b = unname(stats::lm.fit(star_design(rows, at), y)$coefficients), at = at)
  fit <- stats::nls(y ~ c(star_design(rows, at) %*% b), list(y = y), start,
                    control = list(tol = 1e-7, maxiter = 500, nDcentral = TRUE))
  linear <- seq_along(start$b)
  list(transition = stats::coef(fit)[-linear], coefficients = stats::coef(fit)[linear],
       standard_errors = sqrt(diag(stats::vcov(fit))), ssr = stats::deviance(fit), resid = c(stats::residuals(fit)))
}

# Every order and delay on one sample, and the winner by nls on all of its own.
star_select <- function(lags, delays, criterion, ...) {
  times <- star_times(lags = lags, delay = max(delays), ...)
  trials <- expand.grid(delay = delays, order = lags)
  scores <- mapply(function(delay, order) {
    rows <- star_rows(times, lags = seq_len(order), delay = delay, ...)
    found <- star_optim(rows, list(...)$y[times])
    parameters <- ncol(star_design(rows, found$at)) + length(found$at)
    linear_criterion(criterion, log(found$ssr / length(times)), length(times), parameters)
  }, trials$delay, trials$order)
  best <- trials[which.min(scores), ]
  list(choice = c(best$order, best$delay), score = min(scores),
       ssr = star_nls(lags = seq_len(best$order), delay = best$delay, ...)$ssr)
}

# lstar's second set of coefficients is what regime 1 adds to regime 0. With its defaults it stops
# at two or three digits, so it starts again from there, with each parameter on its own scale.
star_lstar <- function(y, lags, delay, trend, ...) {
  run <- function(...) {
    tsDyn::lstar(y, m = max(lags), thDelay = delay - 1, include = if (trend == "none") "none" else "const", trace = FALSE, ...)
  }
  first <- stats::coef(run())
  fit <- run(gamma = first[["gamma"]], th = first[["th"]],
             control = list(reltol = 1e-16, maxit = 5000, parscale = c(first[["gamma"]], stats::sd(y))))
  sets <- matrix(utils::head(stats::coef(fit), -2), ncol = 2)
  resid <- c(stats::na.omit(c(stats::residuals(fit))))
  list(transition = stats::coef(fit)[c("gamma", "th")], coefficients = c(sets[, 1], rowSums(sets)),
       ssr = sum(resid^2), resid = resid)
}

star_timed_lstar <- function(y) list(ssr = c(stats::deviance(tsDyn::lstar(y, m = 2, thDelay = 0, trace = FALSE))))

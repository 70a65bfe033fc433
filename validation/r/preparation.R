# The preparation from R's own parts: forecast::BoxCox, MASS::boxcox, diff, diffinv, lm, ARMAtoMA.

preparation_differences <- function(z, lags) Reduce(function(x, lag) diff(x, lag), lags, z)

preparation_power <- function(y, lags, season) {
  grid <- (0:200) / 100
  dummies <- 1 * outer(season, unique(season), "==")
  if (length(lags) == 0) {
    fit <- stats::lm(y ~ 0 + dummies, y = TRUE)
    return(grid[which.max(MASS::boxcox(fit, lambda = grid, plotit = FALSE)$y)])
  }
  # MASS takes no differences, so this is the likelihood of the regression with its Jacobian.
  likelihood <- function(power) {
    z <- preparation_differences(as.vector(forecast::BoxCox(y, power)), lags)
    stats::logLik(stats::lm(z ~ 0 + dummies)) + (power - 1) * sum(log(utils::tail(y, length(z))))
  }
  grid[which.max(vapply(grid, likelihood, 0))]
}

preparation_ar <- function(z, order, start = order) {
  rows <- stats::embed(z, start + 1)
  if (order == 0) stats::lm(rows[, 1] ~ 1) else stats::lm(rows[, 1] ~ rows[, 1 + seq_len(order)])
}

preparation_undo <- function(changes, z, lags) {
  for (i in rev(seq_along(lags))) {
    end <- utils::tail(preparation_differences(z, lags[seq_len(i - 1)]), lags[i])
    changes <- stats::diffinv(changes, lag = lags[i], xi = end)[-seq_len(lags[i])]
  }
  changes
}

preparation_forecast <- function(y, transform, power = NULL, seasonal_difference, difference,
                                 seasonal_means, max_order, select, steps, indices = NULL, level) {
  y <- as.vector(y)
  lags <- c(seasonal_difference[seasonal_difference > 0], rep(1, difference))
  seasons <- seq(sum(lags), length(y) + steps - 1) %% max(seasonal_means, 1)
  season <- utils::head(seasons, -steps)
  answer <- list()
  if (transform == "box-cox") {
    if (is.null(power)) power <- preparation_power(y, lags, season)
    answer$power <- power
  }
  z <- switch(transform, none = y, log = log(y), sqrt = sqrt(y),
              as.vector(forecast::BoxCox(y, power)))
  edge <- switch(transform, none = -Inf, log = -Inf, sqrt = 0, -1 / power)
  back <- function(x) {
    x <- pmax(x, edge)
    switch(transform, none = x, log = exp(x), sqrt = x^2, x * 0 + forecast::InvBoxCox(c(x), power))
  }
  changes <- preparation_differences(z, lags)
  means <- (seasonal_means > 0) * as.vector(tapply(changes, season, mean)[as.character(seasons)])
  answer$prepared <- prepared <- changes - utils::head(means, -steps)

  order <- max_order
  if (select) {
    scores <- vapply(0:order, function(p) stats::BIC(preparation_ar(prepared, p, max_order)), 0)
    order <- which.min(scores) - 1
  }
  fit <- preparation_ar(prepared, order)
  ar <- c(unname(stats::coef(fit))[-1], 0)
  path <- function(errors) {
    ahead <- stats::filter(stats::coef(fit)[[1]] + errors, ar, "recursive",
                           init = rev(utils::tail(prepared, order + 1)))
    preparation_undo(as.vector(ahead) + utils::tail(means, steps), z, lags)
  }
  tails <- c(1 - level, 1 + level) / 2
  if (!is.null(indices)) {
    paths <- back(t(apply(indices + 1, 1, function(rows) path(unname(stats::resid(fit))[rows]))))
    limits <- apply(paths, 2, stats::quantile, tails, names = FALSE)
    return(c(answer, list(mean = colMeans(paths), median = apply(paths, 2, stats::median),
                          lower = limits[1, ], upper = limits[2, ], paths = paths)))
  }
  polynomial <- c(1, -ar)
  for (lag in lags) polynomial <- c(polynomial, numeric(lag)) - c(numeric(lag), polynomial)
  psi <- c(1, stats::ARMAtoMA(-polynomial[-1], lag.max = steps - 1))
  centre <- path(numeric(steps))
  spread <- stats::sigma(fit) * sqrt(cumsum(psi^2))
  expected <- function(m, s) {
    stats::integrate(function(x) back(m + s * x) * stats::dnorm(x), max((edge - m) / s, -16), 16,
                     rel.tol = 1e-11, abs.tol = 0)$value
  }
  c(answer, list(mean = mapply(expected, centre, spread), median = back(centre),
                 lower = back(stats::qnorm(tails[1], centre, spread)),
                 upper = back(stats::qnorm(tails[2], centre, spread))))
}

# stats::arima.

arima_call <- function(y, order, trend, exog, method, ...) {
  do.call(stats::arima, list(y, order = order, xreg = exog, include.mean = trend == "constant",
                             method = toupper(method), SSinit = "Rossignol2011", ...))
}

# R pads the residuals to the length of the series.
arima_resid <- function(fit, order, method) {
  utils::tail(c(fit$residuals), length(fit$residuals) - order[2] - (method == "css") * order[1])
}

arima_evaluate <- function(y, order, trend, exog, method, params, future_exog, steps) {
  fit <- arima_call(y, order, trend, exog, method, fixed = params, transform.pars = FALSE)
  ahead <- stats::predict(fit, n.ahead = steps, newxreg = future_exog)
  list(log_likelihood = fit$loglik, sigma2 = fit$sigma2, resid = arima_resid(fit, order, method),
       forecast = c(ahead$pred), forecast_se = c(ahead$se))
}

arima_fit <- function(y, order, trend, exog, method) {
  arma <- order[1] + order[3]
  count <- arma + (trend == "constant") + NCOL(exog) * !is.null(exog)
  # With its defaults, optim stops at three or four digits.
  control <- list(reltol = 1e-15, maxit = 5000, ndeps = rep(1e-4, count))
  fit <- arima_call(y, order, trend, exog, method, optim.control = control)
  # Under its parameter transform, R's covariance has three digits. A restart without it has more.
  curvature <- if (method == "css" || arma == 0) fit else {
    arima_call(y, order, trend, exog, "ml", optim.control = control, transform.pars = FALSE,
               init = replace(fit$coef, seq_len(count) > arma, NA))
  }
  list(arma = fit$coef[seq_len(arma)], regression = fit$coef[seq_len(count) > arma],
       standard_errors = sqrt(diag(curvature$var.coef)), log_likelihood = fit$loglik,
       aic = if (method == "css") -2 * fit$loglik + 2 * (count + 1) else fit$aic,
       sigma2 = fit$sigma2, resid = arima_resid(fit, order, method), converged = fit$code == 0)
}

# The right standard errors come from the same series in units of its deviation.
arima_fit_rescaled <- function(y, order, trend, exog, method) {
  unit <- stats::sd(y)
  errors <- arima_fit(y / unit, order, trend, exog, method)$standard_errors
  is_arma <- seq_along(errors) <= order[1] + order[3]
  c(arima_fit(y, order, trend, exog, method), list(right_standard_errors = errors * ifelse(is_arma, 1, unit)))
}

# Seasons, a drift and holes. R starts a differenced model from a large variance about zero, which
# is nearer the limit once the series starts at zero too. Differences do not see that shift.
arima_seasonal_model <- function(y, order, seasonal_order, trend, drift, exog, missing, method) {
  if (!is.null(missing)) y[missing == 1] <- NA
  lags <- c(rep(1, order[2]), rep(seasonal_order[4], seasonal_order[2]))
  level <- if (length(lags)) stats::na.omit(y)[1] else 0
  seasonal <- list(order = seasonal_order[1:3], period = seasonal_order[4])
  regressors <- cbind(if (drift) seq_along(y), exog)
  times <- which(!is.na(y))
  if (method == "css") {
    marks <- y
    for (lag in lags) marks <- c(rep(NA, lag), diff(marks, lag))
    reach <- order[1] + seasonal_order[1] * seasonal_order[4]
    times <- reach + which(stats::complete.cases(stats::embed(marks, reach + 1)))
  } else if (length(lags)) {
    # The first values that fix the series which differencing removes have no residual.
    removed <- function(start) {
      x <- numeric(length(y) - sum(lags))
      for (i in seq_along(lags)) {
        x <- stats::diffinv(x, lags[i], xi = start[sum(lags[seq_len(i - 1)]) + seq_len(lags[i])])
      }
      x[times]
    }
    times <- times[-qr(t(apply(diag(sum(lags)), 2, removed)))$pivot[seq_len(sum(lags))]]
  }
  list(level = level, times = times, count = (trend == "constant") + length(regressors) / length(y),
       fit = function(method, ...) arima_call(y - level, order, trend, regressors, method, seasonal = seasonal, ...))
}

arima_seasonal_evaluate <- function(y, drift, method, params, future_exog, steps, ...) {
  model <- arima_seasonal_model(y, drift = drift, method = method, ...)
  fit <- model$fit(method, fixed = params, transform.pars = FALSE)
  future <- cbind(if (drift) length(y) + seq_len(steps), future_exog)
  ahead <- stats::predict(fit, n.ahead = steps, newxreg = future)
  list(log_likelihood = fit$loglik, sigma2 = fit$sigma2, resid = c(fit$residuals)[model$times],
       forecast = c(ahead$pred) + model$level, forecast_se = c(ahead$se))
}

arima_seasonal_fit <- function(order, seasonal_order, method, ...) {
  model <- arima_seasonal_model(order = order, seasonal_order = seasonal_order, method = method, ...)
  arma <- sum(order[c(1, 3)], seasonal_order[c(1, 3)])
  count <- arma + model$count
  control <- list(reltol = 1e-15, maxit = 5000, ndeps = rep(1e-4, count))
  fit <- model$fit(method, optim.control = control)
  curvature <- if (method == "css") fit else {
    model$fit("ml", optim.control = control, transform.pars = FALSE, init = replace(fit$coef, seq_len(count) > arma, NA))
  }
  # Under its parameter transform R can stall short of the maximum, and rounding decides whether it
  # then reports convergence. Where the restart goes higher, that is its answer.
  if (fit$code != 0 || curvature$loglik > fit$loglik + 1e-6) fit <- curvature
  list(arma = fit$coef[seq_len(arma)], regression = fit$coef[seq_len(count) > arma],
       standard_errors = sqrt(diag(stats::vcov(curvature))), correlations = stats::cov2cor(stats::vcov(curvature)),
       log_likelihood = fit$loglik, aic = -2 * fit$loglik + 2 * (count + 1), sigma2 = fit$sigma2,
       resid = c(fit$residuals)[model$times], converged = fit$code == 0)
}

# For the benchmark.
arima_default <- function(y, order, seasonal_order, holes) {
  y[holes + 1] <- NA
  list(stats::arima(y, order, list(order = seasonal_order[1:3], period = seasonal_order[4]))$coef)
}

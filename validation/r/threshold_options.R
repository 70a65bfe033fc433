# Time trends, common terms, holes, other standard errors and an order for each regime.
# `a` is the list of an operation's inputs.

# The columns of the trend, the lags and exog at these times, each named after its term.
options_regressors <- function(a, times, y = a$y) {
  named <- function(x, name) structure(x, dimnames = list(NULL, rep(name, ncol(x))))
  trend <- cbind(1, times)[, seq_len(match(a$trend, c("none", "constant", "linear")) - 1), drop = FALSE]
  do.call(cbind, c(list(named(trend, "trend")),
                   lapply(a$lags, function(lag) named(y[times - lag, , drop = FALSE], lag)),
                   lapply(threshold_exog_lags(a), function(lag) named(a$exog[times - lag, , drop = FALSE], "exog"))))
}

# Its attribute `regime` gives each column's, and 0 for a common one.
options_design <- function(a, times, y = a$y) {
  x <- options_regressors(a, times, y)
  common <- colnames(x) %in% c(if (isTRUE(a$common_trend)) "trend", a$common_lags)
  regime <- if (is.null(a$thresholds)) rep(1, length(times)) else threshold_regime(threshold_z(a, times, y), a$thresholds)
  own <- lapply(seq_len(length(a$thresholds) + 1), function(i) {
    lacking <- if (!is.null(a$orders)) a$lags[seq_along(a$lags) > a$orders[i]]
    x[, !common & !colnames(x) %in% lacking, drop = FALSE] * (regime == i)
  })
  structure(unname(do.call(cbind, c(list(x[, common, drop = FALSE]), own))), rows = regime,
            regime = rep(c(0, seq_along(own)), c(sum(common), vapply(own, ncol, 0))))
}

options_estimates <- function(coefficients, covariance, df, resid) {
  coefficients <- as.matrix(coefficients)
  list(coefficients = coefficients, covariance = covariance, resid = as.matrix(resid),
       pvalues = 2 * stats::pt(-abs(coefficients / sqrt(diag(covariance))), df))
}

options_sandwich_type <- function(a) c(hc0 = "HC0", hc1 = "HC1", robust = "HC3")[[a$standard_errors]]

# lm drops the incomplete rows, and sandwich gives the covariance. "regime" is from its definition.
options_lm <- function(...) {
  a <- list(...)
  times <- (max(a$lags, threshold_exog_lags(a), a$delay + a$momentum) + 1):nrow(a$y)
  x <- options_design(a, times)
  fit <- stats::lm(a$y[times, ] ~ 0 + x)
  df <- fit$df.residual
  covariance <- if (a$standard_errors == "classical") {
    stats::vcov(fit)
  } else if (a$standard_errors == "regime") {
    used <- stats::complete.cases(x, a$y[times, ])
    regime <- attr(x, "rows")[used]
    spare <- tabulate(regime) - tabulate(attr(x, "regime"), max(regime))
    df <- c(df, spare)[attr(x, "regime") + 1]
    weights <- x[used, ] %*% chol2inv(qr.R(fit$qr))
    Reduce(`+`, lapply(seq_along(spare), function(i) {
      (crossprod(as.matrix(fit$residuals)[regime == i, ]) / spare[i]) %x% crossprod(weights[regime == i, ])
    }))
  } else {
    sandwich::vcovHC(fit, type = options_sandwich_type(a))
  }
  values <- options_estimates(stats::coef(fit), covariance, df, fit$residuals)
  if (!is.null(a$outside_series) || !is.null(a[["exog"]])) return(values)
  y <- a$y
  for (step in seq_len(a$steps)) y <- rbind(y, options_design(a, nrow(y) + 1, y) %*% values$coefficients)
  c(values, list(forecast = utils::tail(y, a$steps)))
}

options_vars <- function(...) {
  a <- list(...)
  fit <- vars::VAR(threshold_named(a$y), p = max(a$lags), type = "both")
  coefficients <- t(vars::Bcoef(fit))
  m <- nrow(coefficients)
  # Its coefficients end with the intercept and the trend. Its covariance has the intercept first.
  ours <- c(m - 1, m, seq_len(m - 2))
  places <- c(outer(c(1, m, seq_len(m - 2) + 1), m * (seq_len(fit$K) - 1), "+"))
  c(options_estimates(coefficients[ours, ], stats::vcov(fit)[places, places], fit$obs - m, stats::residuals(fit)),
    list(forecast = sapply(stats::predict(fit, n.ahead = a$steps)$fcst, function(each) each[, 1])))
}

options_tsdyn_fit <- function(a) {
  if (ncol(a$y) == 1) {
    return(tsDyn::setar(a$y[, 1], m = max(a$lags), thDelay = a$delay - 1, th = a$thresholds, include = "both",
                        common = if (a$common_trend) "include" else "none"))
  }
  tsDyn::TVAR(threshold_named(a$y), lag = max(a$lags), thDelay = a$delay, gamma = a$thresholds,
              include = "both", trace = FALSE)
}

options_tsdyn <- function(...) {
  a <- list(...)
  fit <- options_tsdyn_fit(a)
  coefficients <- if (ncol(a$y) == 1) as.matrix(utils::head(stats::coef(fit), -length(a$thresholds))) else t(fit$coeffmat)
  # tsDyn's time is 1 at the first row that it fits, which moves the intercepts alone.
  slopes <- grep("trend", rownames(coefficients), ignore.case = TRUE)
  coefficients[slopes - 1, ] <- coefficients[slopes - 1, ] - max(a$lags) * coefficients[slopes, ]
  list(coefficients = coefficients, resid = threshold_tsdyn_resid(fit))
}

# setar has common lags only for the changes of a series, beside its last level. That is exog here.
options_tsdyn_adf <- function(...) {
  a <- list(...)
  level <- c(a$exog[1] - a$y[1], a$exog)
  fit <- tsDyn::setar(level, m = max(a$lags), type = "ADF", common = "both", th = a$thresholds)
  list(coefficients = as.matrix(stats::coef(fit)[c(1, 3 + a$lags, 2, 3)]), resid = threshold_tsdyn_resid(fit))
}

options_tsa_fit <- function(given, order, ...) TSA::tar(given$y[, 1], p1 = order[1], p2 = order[2], d = given$delay, ...)

options_tsa_errors <- function(a) {
  order <- if (is.null(a$orders)) rep(max(a$lags), 2) else a$orders
  fit <- options_tsa_fit(a, order, estimate.thd = FALSE, threshold = a$thresholds, order.select = FALSE)
  fits <- list(fit$qr1, fit$qr2)
  table <- do.call(rbind, lapply(fits, function(each) stats::ls.print(each, print.it = FALSE)$coef.table[[1]]))
  covariance <- as.matrix(Matrix::bdiag(lapply(fits, function(each) stats::ls.diag(each)$cov.scaled)))
  list(coefficients = table[, 1, drop = FALSE], standard_errors = table[, 2, drop = FALSE],
       pvalues = table[, 4, drop = FALSE], covariance = covariance)
}

options_tsa <- function(...) options_tsa_errors(list(...))[c("coefficients", "pvalues", "covariance")]

# The choice of orders, from its definition.

options_search <- function(a, orders, start) {
  a[c("orders", "lags")] <- list(orders, seq_len(max(orders)))
  a$common_lags <- a$common_lags[a$common_lags <= min(orders)]
  times <- (max(start, orders, a$delay + a$momentum) + 1):nrow(a$y)
  n <- length(times)
  k <- ncol(a$y)
  values <- sort(unique(threshold_z(a, times)))
  trials <- lapply(utils::combn(values, a$regimes - 1, simplify = FALSE), function(thresholds) {
    a$thresholds <- thresholds
    x <- options_design(a, times)
    regime <- attr(x, "rows")
    if (min(tabulate(regime, a$regimes)) < a$trim * n - 1e-9) return(list(loss = Inf))
    resid <- qr.resid(qr(x), a$y[times, , drop = FALSE])
    group <- if (a$objective == "ssr") rep(1, n) else regime
    spread <- sum(vapply(unique(group), function(i) mean(group == i) * threshold_log_det(resid[group == i, , drop = FALSE]), 0))
    parameters <- ncol(x) * k + a$regimes - 1 + (max(group) - 1) * k * (k + 1) / 2
    list(loss = if (a$objective == "ssr") sum(resid^2) else spread, thresholds = thresholds,
         score = linear_criterion(a$criterion, spread, n, parameters))
  })
  trials[[which.min(vapply(trials, `[[`, 0, "loss"))]]
}

options_select <- function(...) {
  a <- list(...)
  grid <- as.matrix(rev(expand.grid(rep(list(a$orders), a$regimes))))
  scores <- apply(grid, 1, function(orders) options_search(a, orders, max(a$orders))$score)
  best <- grid[which.min(scores), ]
  list(scores = scores, orders = best, thresholds = options_search(a, best, 0)$thresholds)
}

options_tsa_select <- function(...) {
  a <- list(...)
  fit <- options_tsa_fit(a, rep(max(a$orders), 2), a = a$trim, b = 1 - a$trim)
  list(orders = c(fit$p1, fit$p2), thresholds = fit$thd)
}

options_tsdyn_select <- function(...) {
  a <- list(...)
  criterion <- if (a$objective == "ssr") toupper(a$criterion) else "pooled-AIC"
  best <- tsDyn::selectSETAR(a$y[, 1], m = max(a$orders), thDelay = a$delay - 1, trim = a$trim,
                             criterion = criterion, trace = FALSE, plot = FALSE)$bests
  list(orders = best[c("mL", "mH")], thresholds = best["th"])
}

options_mtar_threshold <- function(a, order) {
  utils::capture.output(fit <- NTS::mTAR(a$y, order, order, delay = c(1, a$delay), Trim = c(a$trim, 1 - a$trim)))
  fit$thr
}

options_nts_select <- function(...) list(thresholds = options_mtar_threshold(list(...), list(...)$orders))

# Where R differs: its answer, and beside it ours from the definitions.

options_differs_mtar <- function(...) {
  a <- list(...)
  threshold_pinned(list(thresholds = options_mtar_threshold(a, max(a$lags))), threshold_search(...))
}

options_differs_tsa <- function(...) {
  theirs <- options_tsa_errors(list(...))
  c(theirs["coefficients"], threshold_pinned(theirs[c("standard_errors", "pvalues")], threshold_fit(...)))
}

options_differs_select <- function(...) {
  theirs <- options_tsdyn_select(...)
  c(theirs["thresholds"], threshold_pinned(theirs["orders"], options_select(...)))
}

options_differs_predict <- function(...) {
  a <- list(...)
  theirs <- list(forecast = matrix(stats::predict(options_tsdyn_fit(a), n.ahead = a$steps), a$steps))
  threshold_pinned(theirs, options_lm(...))
}

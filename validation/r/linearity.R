# Tests of linearity. `a` is the list of an operation's inputs.

linearity_order <- function(a, least) if (is.null(a$order)) max(stats::ar(a$y)$order, least) else a$order

# By lm and anova, on the raw products of the lags about the mean.
linearity_anova <- function(...) {
  a <- list(...)
  order <- linearity_order(a, 1)
  table <- stats::embed(a$y - mean(a$y), order + 1)
  y <- table[, 1]
  lags <- table[, -1, drop = FALSE]
  linear <- stats::lm(y ~ lags)
  added <- if (a$kind == "keenan") stats::fitted(linear)^2 else
    stats::poly(lags, degree = if (a$kind == "tsay") 2 else 3, raw = TRUE)
  test <- stats::anova(linear, stats::lm(y ~ lags + added))[2, ]
  list(statistic = test$F, df = c(test$Df, test$Res.Df), pvalue = test$`Pr(>F)`, order = order)
}

linearity_tsa <- function(...) {
  a <- list(...)
  test <- if (a$kind == "keenan") TSA::Keenan.test else TSA::Tsay.test
  found <- if (is.null(a$order)) test(a$y) else test(a$y, a$order)
  list(statistic = found$test.stat, pvalue = found$p.value, order = found$order)
}

linearity_tseries <- function(...) {
  a <- list(...)
  found <- tseries::terasvirta.test(stats::ts(a$y), lag = a$order, type = if (a$form == "F") "F" else "Chisq")
  list(statistic = found$statistic, df = found$parameter, pvalue = found$p.value, order = a$order)
}

linearity_tsa_fault <- function(...) {
  c(threshold_pinned(linearity_tsa(...)[1:2], linearity_anova(...)), linearity_tsa(...)[3])
}

linearity_tseries_fault <- function(...) {
  c(threshold_pinned(linearity_tseries(...)[1:3], linearity_anova(...)), linearity_tseries(...)[4])
}

linearity_mcleod_li <- function(...) {
  a <- list(...)
  order <- linearity_order(a, 0)
  table <- stats::embed(a$y - (a$trend == "constant") * mean(a$y), order + 1)
  x <- cbind(matrix(1, nrow(table), a$trend == "constant"), table[, -1, drop = FALSE])
  resid <- if (ncol(x) == 0) a$y else stats::lm.fit(x, table[, 1])$residuals
  pvalues <- do.call(TSA::McLeod.Li.test, c(list(y = resid, plot = FALSE), gof.lag = a$lags))$p.values
  list(statistic = stats::Box.test(resid^2, length(pvalues), "Ljung-Box")$statistic,
       pvalues = pvalues, order = order)
}

# The sup tests over several delays.

linearity_at_delays <- function(a) {
  a$start <- max(a$delays) + a$momentum
  lapply(a$delays, function(delay) c(a, list(delay = delay)))
}

# The inputs at the least-squares delay, with their fit.
linearity_best <- function(a, regimes, y = a$y) {
  a$y <- y
  trials <- lapply(linearity_at_delays(a), function(b) c(b, list(fit = threshold_grid(b, regimes)$fit)))
  trials[[which.min(vapply(trials, function(b) threshold_ssr(b$fit), 0))]]
}

linearity_bootstrap <- function(statistics, delay) {
  list(statistic = statistics[1], replicates = statistics[-1], pvalue = mean(statistics >= statistics[1]),
       delay = delay)
}

linearity_over_delays <- function(...) {
  a <- list(...)
  statistic <- function(y) {
    null <- linearity_best(a, a$null, y)$fit$resid
    free <- linearity_best(a, a$alternative, y)$fit$resid
    nrow(null) * if (a$kind == "F") sum(null^2) / sum(free^2) - 1 else threshold_log_det(null) - threshold_log_det(free)
  }
  b <- linearity_best(a, a$null)
  centred <- scale(b$fit$resid, scale = FALSE)
  first <- a$y[-threshold_times(b), , drop = FALSE]
  replicates <- apply(a$indices + 1, 1, function(rows) {
    statistic(threshold_continue(b, b$fit, first, length(rows), function(step, regime) centred[rows[step], ])$y)
  })
  linearity_bootstrap(c(statistic(a$y), replicates), linearity_best(a, a$alternative)$delay)
}

linearity_tsdyn <- function(..., delays) threshold_tsdyn_test(..., delay = delays)

# In Wald's form: the added coefficients that the null's residuals get, against their covariance by
# sandwich with those same residuals, inflated for their leverage.
linearity_robust <- function(...) {
  a <- c(list(...), search = "exhaustive")
  null <- linearity_best(a, a$null)
  held <- qr.X(null$fit$qr)
  shrinkage <- (1 - stats::hat(null$fit$qr)) / (1 - ncol(held) / nrow(held))
  e <- null$fit$resid / shrinkage
  multipliers <- unname(rbind(shrinkage, a$multipliers))
  at_delay <- function(b) {
    times <- threshold_times(b)
    z <- threshold_z(b, times)
    own <- threshold_block(b, 1, times)
    admissible <- threshold_fitter(b, a$alternative, a$trim)
    found <- apply(utils::combn(threshold_candidates(b), a$alternative - a$null), 2, function(new) {
      if (is.null(admissible(sort(c(null$fit$thresholds, new))))) return(rep(-Inf, nrow(multipliers)))
      x <- cbind(held, do.call(cbind, lapply(new, function(r) own * (z <= r))))
      fit <- stats::lm(e ~ 0 + x)
      fit$residuals[] <- e
      added <- rep(seq_len(ncol(x)) > ncol(held), ncol(e))
      covariance <- sandwich::sandwich(fit, bread. = kronecker(diag(ncol(e)), nrow(x) * chol2inv(qr.R(fit$qr))))
      apply(multipliers, 1, function(m) {
        stats::mahalanobis(c(qr.coef(fit$qr, e * m))[added], FALSE, covariance[added, added, drop = FALSE])
      })
    })
    apply(found, 1, max)
  }
  trials <- if (a$null == 1) linearity_at_delays(a) else list(null)
  largest <- sapply(trials, at_delay)
  linearity_bootstrap(apply(largest, 1, max), trials[[which.max(largest[1, ])]]$delay)
}

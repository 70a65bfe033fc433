# A VAR's responses by vars; forecasts by regime and with refits from their definitions.

uncertainty_responses <- function(y, lags, trend, steps, orthogonal, cumulative) {
  colnames(y) <- paste0("y", seq_len(ncol(y)))
  type <- c(constant = "const", linear = "both", none = "none")[[trend]]
  fit <- do.call(vars::VAR, list(y, p = max(lags), type = type))
  stacked <- function(tables) aperm(simplify2array(unname(tables)), c(3, 1, 2))
  found <- vars::irf(fit, n.ahead = steps, ortho = orthogonal, cumulative = cumulative, boot = FALSE)
  list(responses = stacked(found$irf), shares = stacked(unclass(vars::fevd(fit, n.ahead = steps))))
}

# One row of errors from a pool, for a uniform u.
uncertainty_draw <- function(pool, u) {
  m <- nrow(pool)
  row <- order(pool[, 1])[floor(m * u) + 1]
  apply(pool, 2, function(x) {
    score <- stats::qlogis((sum(x < x[row]) + (m * u) %% 1) / m)
    known <- stats::qlogis(seq_len(m) / (m + 1))
    slope <- sqrt(3 * mean((x - mean(x))^2)) / pi
    if (score < known[1]) return(min(x) + slope * (score - known[1]))
    if (score > known[m]) return(max(x) + slope * (score - known[m]))
    stats::approx(known, sort(x), score)$y
  })
}

uncertainty_regime_forecast <- function(...) {
  a <- list(...)
  fit <- threshold_fit_at(a)
  paths <- array(0, c(dim(a$uniforms), ncol(a$y)))
  for (path in seq_len(nrow(a$uniforms))) {
    paths[path, , ] <- threshold_continue(a, fit, a$y, ncol(a$uniforms), function(step, regime) {
      pool <- fit$resid[fit$regime == regime, , drop = FALSE]
      uncertainty_draw(pool / (1 - fit$own[regime] / nrow(pool)), a$uniforms[path, step])
    })$new
  }
  bound <- function(share) apply(paths, 2:3, stats::quantile, share)
  list(mean = apply(paths, 2:3, mean), paths = paths,
       lower = bound((1 - a$level) / 2), upper = bound((1 + a$level) / 2))
}

uncertainty_widen <- function(paths, shifts, spreads) {
  for (step in seq_len(dim(paths)[2])) for (j in seq_len(dim(paths)[3])) {
    x <- paths[, step, j]
    usual <- stats::median(spreads[, step, j])
    moves <- rep_len(shifts[, step, j] / pmax(spreads[, step, j], usual), length(x))
    paths[, step, j] <- mean(x) + (x - mean(x)) / usual + moves - mean(moves)
  }
  list(widened = paths)
}

# A local fit with a bandwidth matrix, by weighted lm in windows of full rank.

kernel_matrix_fit <- function(y, lags, weights, outside_series, delay, momentum, trend, points, bandwidth, kernel, degree) {
  z <- cbind(if (!is.null(weights)) y %*% t(weights), outside_series)
  times <- (max(lags, delay + momentum) + 1):nrow(y)
  u <- sapply(seq_len(ncol(z)), function(d) z[times - delay[d], d] - (momentum[d] > 0) * z[times - delay[d] - momentum[d], d])
  x <- cbind(if (trend == "constant") 1, do.call(cbind, lapply(lags, function(lag) y[times - lag, , drop = FALSE])))
  y <- y[times, , drop = FALSE]
  # The slopes are in u itself, which spans the same columns as v. A unit response gives a row's weight.
  influence <- function(point) {
    offset <- sweep(u, 2, point)
    weight <- apply(composed_kernel(solve(bandwidth, t(offset)), kernel), 2, prod)
    design <- if (degree == 1) cbind(x, composed_expand(x, offset)) else x
    fit <- stats::lm(diag(nrow(x)) ~ 0 + design, weights = weight, singular.ok = FALSE)
    unname(stats::coef(fit)[seq_len(ncol(x)), , drop = FALSE])
  }
  resid <- y - composed_predict(function(point) influence(point) %*% y, x, u)
  by_point <- function(f) {
    values <- apply(points, 1, function(point) f(influence(point)))
    aperm(array(values, c(ncol(x), ncol(y), nrow(points))), c(3, 1, 2))
  }
  list(functions = by_point(function(l) l %*% y), standard_errors = by_point(function(l) sqrt(l^2 %*% resid^2)),
       deficient = matrix(0, nrow(points), ncol(x)), resid = resid, ssr = sum(resid^2))
}

# A number of knots for each function, and the search on the fit with AR errors, by lm and nls.

spline_term_models <- function(regressors, u, degree, knots, ...) {
  knots <- rep_len(knots, ncol(regressors))
  lapply(seq_along(knots), function(j) spline_model(regressors[, j, drop = FALSE], u, degree, knots[j], ...))
}

spline_lm_by_term <- function(response, regressors, functional_variable, points, ...) {
  models <- spline_term_models(regressors, functional_variable, ...)
  designs <- lapply(models, `[[`, "design")
  fit <- stats::lm(response ~ 0 + do.call(cbind, designs))
  term <- rep(seq_along(designs), vapply(designs, ncol, 0))
  parts <- lapply(seq_along(models), function(j) {
    models[[j]]$outputs(stats::coef(fit)[term == j], stats::vcov(fit)[term == j, term == j], points)
  })
  joined <- function(name) unname(unlist(lapply(parts, `[[`, name)))
  c(sapply(c("knots", "coefficients", "standard_errors"), joined, simplify = FALSE),
    sapply(c("functions", "function_standard_errors"), function(name) matrix(joined(name), length(points)), simplify = FALSE),
    list(resid = stats::resid(fit), ssr = stats::deviance(fit)))
}

spline_search <- function(response, regressors, functional_variable, degrees, knots, placement, ar_orders, criterion) {
  axes <- c(list(degrees), split(knots, row(knots)), list(ar_orders))
  cells <- unname(as.matrix(rev(expand.grid(rev(axes)))))
  scores <- apply(cells, 1, function(cell) {
    order <- cell[length(cell)]
    rows <- (max(ar_orders) - order + 1):length(response)
    models <- spline_term_models(regressors, functional_variable, cell[1], cell[-c(1, length(cell))], placement)
    design <- do.call(cbind, lapply(models, `[[`, "design"))[rows, ]
    noise <- stats::resid(if (order == 0) stats::lm(response[rows] ~ 0 + design) else spline_nls_fit(response[rows], design, order))
    linear_criterion(criterion, log(mean(noise^2)), length(noise), ncol(design) + order)
  })
  list(scores = scores, choice = cells[which.min(scores), ])
}

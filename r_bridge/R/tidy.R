# broom's three tables.

as_tidy <- function(table) {
  if (requireNamespace("tibble", quietly = TRUE)) tibble::as_tibble(table) else table
}

tidy.recp <- function(x, conf.level = 0.95, ...) {
  intervals <- confint.recp(x, level = conf.level)
  names(intervals) <- c("conf.low", "conf.high", "conf.low.date", "conf.high.date")[
    seq_along(intervals)]
  others <- x$changes[!grepl("^(lower|upper)", names(x$changes))]
  as_tidy(cbind(others, intervals, row.names = NULL))
}

glance.recp <- function(x, ...) {
  x <- up_to_date(x)
  as_tidy(data.frame(
    method = x$method, n.changes = nrow(x$changes), n.segments = nrow(x$segments),
    block.size = x$block.size, n.columns = ncol(attr(x, "data")), nobs = nobs.recp(x)
  ))
}

augment.recp <- function(x, data = NULL, ...) {
  if ("newdata" %in% names(list(...))) {
    stop("Change points say nothing of other rows, so there is no newdata.", call. = FALSE)
  }
  x <- up_to_date(x)
  values <- attr(x, "data")
  if (is.null(data)) {
    data <- stats::setNames(as.data.frame(values), column_names(values))
    data$.time <- attr(x, "times")
  } else if (NROW(data) != nrow(values)) {
    stop("data must have the ", nrow(values), " rows that were analysed.", call. = FALSE)
  }
  table <- as.data.frame(data)
  table$.segment <- x$cluster
  table[by_column(".fitted", values)] <- as.data.frame(x$fitted.values)
  table[by_column(".resid", values)] <- as.data.frame(values - x$fitted.values)
  as_tidy(table)
}

# The effect at a known date.

re.effect <- function(y, at, until = NULL, covariates = NULL, shape = "step", ...) {
  covariates <- covariates_of(covariates, y)
  found <- request("re.effect", list(
    X = series_of(y), at = row_at(y, at, "at"), until = row_at(y, until, "until"),
    covariates = sent_covariates(covariates), shape = shape, ...
  ))
  structure(found, class = "recp.effect", data = numbers_of(y, "y")[, 1], times = times_of(y))
}

# The first row from that time on, counted from 1. A number within the times is a time.
row_at <- function(y, when, name) {
  if (is.null(when)) return(NULL)
  times <- times_of(y)
  if (stats::is.ts(y) && is.numeric(when) && length(when) == 2) {
    when <- when[1] + (when[2] - 1) / stats::frequency(y)
  }
  if (length(when) != 1 || is.na(when)) stop(name, " must be one row or one date.", call. = FALSE)
  if (is.character(when) && !is.null(times) && !is.numeric(times)) {
    when <- if (inherits(times, "POSIXt")) as.POSIXct(when, c(attr(times, "tzone"), "")[1]) else
      as.Date(when)
  }
  if (is_time(when) && !is.null(times) && !is.numeric(times)) {
    if (!inherits(times, "POSIXt")) times <- if (is_time(times)) times else zoo::as.Date(times)
    return(sum(as.POSIXct(times) < as.POSIXct(when)) + 1)
  }
  if (!is.numeric(when) && !inherits(when, class(times))) {
    stop(name, " must be a row, or a time like those of y.", call. = FALSE)
  }
  times <- if (!is_time(times)) as.numeric(times)
  if (length(times) && when >= min(times) && when <= max(times)) sum(times < when - 1e-6) + 1 else when
}

print.recp.effect <- function(x, ...) {
  cat(x$text, "\n", sep = "")
  invisible(x)
}

plot.recp.effect <- function(x, ...) {
  values <- attr(x, "data")
  times <- if (is.null(attr(x, "times"))) seq_along(values) else attr(x, "times")
  during <- seq(x$rows[1], x$rows[2] - 1)
  during <- during[!is.na(x$without[during])]
  old <- graphics::par(mfrow = c(2, 1), mar = c(2.5, 4, 1, 1))
  on.exit(graphics::par(old))
  panel <- function(base, ylab) {
    band <- c(x$without.lower[during], rev(x$without.upper[during])) - c(base[during], rev(base[during]))
    plot(times, values - base, type = "l", col = "#3b6ea5", xlab = "", ylab = ylab,
         ylim = range(values - base, band, na.rm = TRUE), ...)
    graphics::polygon(c(times[during], rev(times[during])), band, col = "#e08a1e44", border = NA)
    graphics::lines(times[during], (x$without - base)[during], col = "#e08a1e", lwd = 1.5)
    graphics::abline(v = times[x$rows[x$rows <= length(times)]], col = "#c1272d")
  }
  panel(0 * seq_along(values), "data, and without the effect")
  panel(x$without, "difference")
  invisible(x)
}

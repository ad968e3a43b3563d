# Printing and drawing the results of re.divisive, re.agglo and re.window.

heading <- function(x) {
  size <- dim(attr(x, "data"))
  sprintf("%s: %d change point(s) in %d rows and %d column(s)",
          x$method, nrow(x$changes), size[1], size[2])
}

print.recp <- function(x, ...) {
  cat(heading(x), "\n", sep = "")
  shown <- intersect(c("row", "date", "p.value", "statistic", "view"), names(x$changes))
  if (nrow(x$changes)) print(x$changes[shown], row.names = FALSE, ...)
  cat("Block size ", x$block.size, ": ", x$block.reason, "\n", sep = "")
  invisible(x)
}

summary.recp <- function(object, ...) {
  data <- attr(object, "data")
  means <- vapply(split.data.frame(data, object$cluster), colMeans, numeric(ncol(data)), na.rm = TRUE)
  means <- matrix(means, ncol = ncol(data), byrow = TRUE, dimnames = dimnames(data))
  segments <- data.frame(
    start = utils::head(object$estimates, -1), end = object$estimates[-1] - 1,
    length = diff(object$estimates), mean = means
  )
  structure(list(heading = heading(object), changes = object$changes, segments = segments),
            class = "summary.recp")
}

print.summary.recp <- function(x, ...) {
  cat(x$heading, "\n", sep = "")
  if (nrow(x$changes)) {
    cat("\nChanges, with 95% intervals and the largest effect:\n")
    print(x$changes, row.names = FALSE, ...)
  }
  cat("\nSegments:\n")
  print(x$segments[seq_len(min(ncol(x$segments), 8))], row.names = FALSE, ...)
  invisible(x)
}

plot.recp <- function(x, columns = NULL, xlab = NULL, ylab = "", ...) {
  data <- attr(x, "data")
  if (!is.null(columns)) data <- data[, columns, drop = FALSE]
  times <- attr(x, "times")
  if (is.null(xlab)) xlab <- if (is.null(times)) "row" else "time"
  if (is.null(times)) times <- seq_len(nrow(data))
  at <- as.numeric(times)
  if (!is.null(x$trace)) {
    before <- graphics::par(mfrow = c(2, 1), mar = c(4, 4, 1, 1))
    on.exit(graphics::par(before))
  }
  many <- ncol(data) > 6
  span <- if (many) c(0.5, ncol(data) + 0.5) else range(data, finite = TRUE)
  plot(times[c(1, length(times))], span, type = "n", xlab = xlab, ylab = ylab, ...)
  if (many) {
    ranked <- apply(data, 2, rank, na.last = "keep")
    spaced <- if (is.unsorted(at, strictly = TRUE)) seq(min(at), max(at), along.with = at) else at
    graphics::image(spaced, seq_len(ncol(data)), ranked, add = TRUE,
                    col = grDevices::hcl.colors(51, "Blue-Red 3"))
  } else {
    graphics::matlines(at, data, lty = 1, col = grDevices::hcl.colors(ncol(data), "Dark 3", 0.7, rev = TRUE))
  }
  if (nrow(x$changes)) {
    box <- graphics::par("usr")
    graphics::rect(at[x$changes$lower], box[3], at[x$changes$upper], box[4], col = "#00000022", border = NA)
  }
  graphics::abline(v = at[x$changes$row])
  if (!is.null(x$trace)) {
    span <- range(x$trace, x$filtered.trace, x$threshold, finite = TRUE)
    plot(times, x$trace, type = "l", col = "grey60", xlab = xlab, ylab = "statistic", ylim = span)
    if (!is.null(x$filtered.trace)) graphics::lines(at, x$filtered.trace)
    graphics::abline(h = x$threshold, lty = 2)
  }
  invisible(x)
}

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
  rows <- unname(split(seq_len(nrow(data)), object$cluster))
  segments <- data.frame(
    start = vapply(rows, min, 0), end = vapply(rows, max, 0), length = as.numeric(lengths(rows)),
    mean = means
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

line_colours <- c("#3b6ea5", "#e08a1e", "#3a9163", "#7d5ba6", "#8c6d4f", "#4aa8b8")

plot.recp <- function(x, columns = NULL, xlab = NULL, ylab = "", ...) {
  data <- attr(x, "data")
  colnames(data) <- colnames(data, do.NULL = FALSE, prefix = "V")
  if (!is.null(columns)) data <- data[, columns, drop = FALSE]
  times <- attr(x, "times")
  if (is.null(xlab)) xlab <- if (is.null(times)) "row" else "time"
  if (is.null(times)) times <- seq_len(nrow(data))
  at <- as.numeric(times)
  if (!is.null(x$trace)) {
    before <- graphics::par(mfrow = c(2, 1), mar = c(4, 4, 2, 1))
    on.exit(graphics::par(before))
  }
  many <- ncol(data) > length(line_colours)
  span <- if (many) c(0.5, ncol(data) + 0.5) else range(data, finite = TRUE)
  plot(times[c(1, length(times))], span, type = "n", xlab = xlab, ylab = ylab, ...)
  if (many) {
    ranked <- apply(data, 2, rank, na.last = "keep")
    spaced <- if (is.unsorted(at, strictly = TRUE)) seq(min(at), max(at), along.with = at) else at
    graphics::image(spaced, seq_len(ncol(data)), ranked, add = TRUE,
                    col = grDevices::hcl.colors(51, "Blue-Red 3"))
  } else {
    graphics::matlines(at, data, lty = 1, col = line_colours)
    if (ncol(data) > 1) {
      graphics::legend("bottom", colnames(data), col = line_colours, lwd = 2,
                       horiz = TRUE, bty = "n", inset = 1, xpd = NA)
    }
  }
  if (nrow(x$changes)) {
    box <- graphics::par("usr")
    graphics::rect(at[x$changes$lower], box[3], at[x$changes$upper], box[4], col = "#00000022", border = NA)
  }
  graphics::abline(v = at[x$changes$row], lwd = if (many) 2 else 1)
  if (!is.null(x$trace)) {
    span <- range(x$trace, x$filtered.trace, x$threshold, finite = TRUE)
    plot(times, x$trace, type = "l", col = "grey60", xlab = xlab, ylab = "statistic", ylim = span)
    if (!is.null(x$filtered.trace)) graphics::lines(at, x$filtered.trace)
    graphics::abline(h = x$threshold, lty = 2)
  }
  invisible(x)
}

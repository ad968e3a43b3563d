# A result in base graphics.

# col and type are named so that R does not take col for the start of columns.
plot.recp <- function(x, columns = NULL, xlab = NULL, ylab = NULL, col = NULL, type = "l",
                      main = NULL, ...) {
  shown <- up_to_date(x)
  columns <- chosen_columns(shown, columns)
  many <- length(columns) > most_panels
  if (many) shown <- for_heat_map(shown)
  if (is.null(xlab)) xlab <- time_label(shown)
  covariates <- if (!many) drawn_covariates(shown)
  correlations <- drawn_correlations(shown, columns)
  above <- (if (many) 1 else length(columns)) + length(covariates)
  count <- above + (length(correlations) > 0) + !is.null(shown$trace)
  margins <- if (count > 1) c(0.4, 4.1, 0.4, 1.1) else graphics::par("mar")
  if (many) margins[c(2, 4)] <- c(name_margin(names(columns)), 4.6)
  if (count > 1 || many) {
    layout <- if (count > 1) list(mfrow = c(count, 1), oma = c(4, 0, if (is.null(main)) 1 else 3, 0))
    before <- graphics::par(c(layout, list(mar = margins)))
    # One panel keeps its coordinates, so that lines() and abline() can add to it.
    on.exit(graphics::par(if (count > 1) before else before["mar"]))
  }
  frame <- function(panel) list(xlab = "", xaxt = if (panel == count) "s" else "n")
  if (many) {
    draw_heat(shown, columns, col, c(frame(1), ylab = if (is.null(ylab)) "" else ylab), ...)
  } else {
    unnamed <- is.null(colnames(attr(shown, "data"))) && ncol(attr(shown, "data")) == 1
    ylab <- rep_len(if (!is.null(ylab)) ylab else if (unnamed) "" else names(columns), count)
    col <- if (is.null(col)) colours$series else col
    for (i in seq_along(columns)) {
      own <- if (length(columns) == 1) col else rep_len(col, length(columns))[i]
      draw_column(shown, columns[i], c(frame(i), list(ylab = ylab[i], col = own, type = type)), ...)
    }
    for (i in seq_along(covariates)) {
      draw_path(shown, columns, covariates[i], frame(length(columns) + i), list(...)$xlim)
    }
  }
  if (length(correlations)) {
    draw_correlations(shown, correlations, c(frame(above + 1), xaxs = if (many) "i" else "r"),
                      list(...)$xlim)
  }
  if (!is.null(shown$trace)) draw_trace(shown, list(...)$xlim, if (many) "i" else "r")
  graphics::title(main, outer = count > 1)
  graphics::title(xlab = xlab, xpd = NA)
  invisible(x)
}

lines.recp <- function(x, columns = NULL, col = "#d1495b", lwd = 2, ...) {
  shown <- up_to_date(x)
  columns <- chosen_columns(shown, columns)
  col <- rep_len(col, length(columns))
  for (i in seq_along(columns)) draw_fit(shown, columns[i], col = col[i], lwd = lwd, ...)
  graphics::abline(v = positions(shown)[shown$changes$row], lty = 2)
  invisible(x)
}

name_margin <- function(names) min(12, max(4.1, 2.5 + 0.45 * nchar(names)))

# The caller's graphical arguments overrule the panel's own.
open_panel <- function(times, values, own, ...) {
  given <- list(...)
  own <- own[!names(own) %in% names(given)]
  do.call(function(...) plot(times, values, ...), c(own, given), quote = TRUE)
}

draw_column <- function(x, column, own, ...) {
  open_panel(times_or_rows(x), attr(x, "data")[, column], own, ...)
  at <- positions(x)
  level <- finest(x)$fitted.values[, column]
  spread <- spread_of(finest(x), column)
  for (rows in if (!all(is.na(spread))) split(seq_along(at), pieces_of(finest(x)))) {
    graphics::polygon(at[c(rows, rev(rows))], c((level - spread)[rows], rev((level + spread)[rows])),
                      col = colours$band, border = NA)
  }
  draw_changes(x)
  if (isTRUE(x$regimes$described %in% c("trend", "level"))) draw_fit(x$regimes, column, col = "grey25", lty = 2)
  draw_fit(x, column, col = colours$fit, lwd = 2)
}

# One covariate's coefficient in each of the columns, with two standard errors.
draw_path <- function(x, columns, covariate, own, xlim) {
  names <- colnames(attr(x, "covariates"))
  terms <- (columns - 1) * (length(names) + 1) + 1 + covariate
  path <- x$coefficients[, terms, drop = FALSE]
  reach <- 2 * x$std.errors[, terms, drop = FALSE]
  span <- range(path - reach, path + reach, if (all(is.na(path))) 0, finite = TRUE)
  open_panel(range(times_or_rows(x)), span,
             c(own, list(type = "n", ylab = paste("slope on", names[covariate]), xlim = xlim)))
  first <- positions(x)[x$segments$start]
  last <- positions(x)[x$segments$end]
  graphics::rect(first, path - reach, last, path + reach, col = colours$band, border = NA)
  graphics::segments(first, path, last, path, col = colours$fit, lwd = 2)
  if (length(columns) > 1) graphics::text(first[1], path[1, ], names(columns), adj = c(0, -0.4))
  draw_changes(x)
}

draw_correlations <- function(x, paths, own, xlim) {
  open_panel(range(times_or_rows(x)), range(paths, 0, finite = TRUE),
             c(own, list(type = "n", ylab = "correlation", xlim = xlim)))
  first <- positions(x)[x$segments$start]
  graphics::segments(first, paths, positions(x)[x$segments$end], paths, col = colours$fit, lwd = 2)
  if (ncol(attr(x, "data")) > 2) {
    graphics::text(first[1], paths[1, ], sub("^correlation.?", "", colnames(paths)), adj = c(0, -0.4))
  }
  draw_changes(x)
}

draw_fit <- function(x, index, ...) {
  at <- positions(x)
  for (rows in split(seq_along(at), strokes_of(x))) {
    graphics::lines(at[rows], x$fitted.values[rows, index], ...)
  }
}

draw_changes <- function(x, lwd = 1.5, light = colours$regime) {
  at <- positions(x)
  if (nrow(x$changes)) {
    ends <- graphics::grconvertY(0:1, "npc")
    graphics::rect(at[x$changes$lower], ends[1], at[x$changes$upper], ends[2],
                   col = colours$interval, border = NA)
    ramps <- ramps_of(x)
    if (nrow(ramps)) {
      graphics::rect(at[ramps$first], ends[1], at[ramps$last], ends[2], col = colours$ramp, border = NA)
    }
  }
  graphics::abline(v = at[other_answer(x)$changes$row], col = light, lty = 2, lwd = lwd / 1.5)
  graphics::abline(v = at[x$changes$row], lwd = lwd)
}

draw_heat <- function(x, columns, col, own, ...) {
  palette <- if (is.null(col)) heat_colours() else
    grDevices::colorRampPalette(c(if (length(col) == 1) "white", col))(51)
  times <- times_or_rows(x)
  at <- positions(x)
  places <- seq_along(columns)
  open_panel(times[c(1, length(times))], c(0.5, length(columns) + 0.5),
             c(own, type = "n", yaxt = "n", xaxs = "i", yaxs = "i"), ...)
  # A raster has no seams between its cells, but needs even times and a device that draws it.
  raster <- isTRUE(all.equal(diff(at), rep(mean(diff(at)), length(at) - 1))) &&
    identical(grDevices::dev.capabilities("rasterImage")$rasterImage, "yes")
  graphics::image(at, places, ranks_of(x, rev(columns)), zlim = 0:1, col = palette, add = TRUE,
                  useRaster = raster)
  graphics::axis(2, places, rev(names(columns)), las = 1, cex.axis = 0.75, tick = FALSE, line = -0.5)
  draw_changes(x, lwd = 3, light = "black")
  graphics::box()
  draw_key(palette)
}

draw_key <- function(palette) {
  edge <- graphics::grconvertX(1, "npc", "lines")
  sides <- graphics::grconvertX(edge + c(0.6, 1.4), "lines")
  steps <- graphics::grconvertY(seq(0, 1, length.out = length(palette) + 1), "npc")
  graphics::rect(sides[1], steps[-length(steps)], sides[2], steps[-1], col = palette,
                 border = palette, xpd = NA)
  graphics::mtext(c("low", "high"), 4, 1.6, at = range(steps), las = 1, padj = 0:1, cex = 0.8)
  graphics::mtext("rank in column", 4, 1.6, cex = 0.8)
}

draw_trace <- function(x, xlim, xaxs) {
  span <- range(x$trace, x$filtered.trace, x$threshold, finite = TRUE)
  plot(times_or_rows(x), x$trace, type = "l", col = "grey60", xlab = "", ylab = "statistic",
       xlim = xlim, ylim = span, xaxs = xaxs)
  if (!is.null(x$filtered.trace)) graphics::lines(positions(x), x$filtered.trace)
  graphics::abline(h = x$threshold, lty = 2)
}

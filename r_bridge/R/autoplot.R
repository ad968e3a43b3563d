# A result in ggplot2.

autoplot.recp <- function(object, columns = NULL, ...) {
  x <- up_to_date(object)
  columns <- chosen_columns(x, columns)
  many <- length(columns) > most_panels
  if (many) x <- for_heat_map(x)
  times <- times_or_rows(x)
  if (!is_time(times)) times <- as.numeric(times)
  long <- data.frame(
    time = rep(times, length(columns)),
    column = factor(rep(names(columns), each = length(times)), unique(names(columns)))
  )
  .data <- NULL # ggplot2 supplies it.
  layers <- if (many) heat_layers else panel_layers
  changes <- as.data.frame(lapply(x$changes[c("row", "lower", "upper")], function(i) times[i]))
  ramps <- as.data.frame(lapply(ramps_of(x), function(i) times[i]))
  shaded <- if (nrow(ramps)) {
    ggplot2::geom_rect(ggplot2::aes(xmin = .data$first, xmax = .data$last), ramps,
                       ymin = -Inf, ymax = Inf, fill = colours$ramp)
  }
  ggplot2::ggplot() + layers(x, columns, long) + shaded +
    ggplot2::geom_rect(ggplot2::aes(xmin = .data$lower, xmax = .data$upper), changes,
                       ymin = -Inf, ymax = Inf, fill = colours$interval) +
    ggplot2::geom_vline(ggplot2::aes(xintercept = .data$row),
                        data.frame(row = times[other_answer(x)$changes$row]),
                        colour = if (many) "black" else colours$regime, linetype = 2) +
    ggplot2::geom_vline(ggplot2::aes(xintercept = .data$row), changes, linewidth = 0.5 + many / 2) +
    ggplot2::labs(x = time_label(x), y = NULL)
}

panel_layers <- function(x, columns, long) {
  .data <- NULL
  covariates <- drawn_covariates(x)
  if (length(covariates)) {
    paths <- do.call(rbind, lapply(covariates, path_of, x, columns, long$time))
    panels <- unique(c(levels(long$column), paths$column))
    long$column <- factor(long$column, panels)
    paths$column <- factor(paths$column, panels)
  }
  long$value <- c(attr(x, "data")[, columns])
  long$fitted <- c(x$fitted.values[, columns])
  long$spread <- unlist(lapply(columns, spread_of, x = finest(x)), use.names = FALSE)
  long$piece <- strokes_of(x)
  long$level <- c(finest(x)$fitted.values[, columns])
  long$regime <- pieces_of(finest(x))
  band <- ggplot2::aes(.data$time, ymin = .data$level - .data$spread,
                       ymax = .data$level + .data$spread, group = .data$regime)
  list(
    ggplot2::geom_line(ggplot2::aes(.data$time, .data$value), long, colour = colours$series,
                       na.rm = TRUE),
    if (!all(is.na(long$spread))) {
      ggplot2::geom_ribbon(band, long[!is.na(long$spread), ], fill = colours$band)
    },
    ggplot2::geom_line(ggplot2::aes(.data$time, .data$fitted, group = .data$piece), long,
                       colour = colours$fit, linewidth = 0.8, na.rm = TRUE),
    if (length(covariates)) path_layers(paths),
    if (ncol(attr(x, "data")) > 1 || length(covariates)) {
      ggplot2::facet_grid(column ~ ., scales = "free_y")
    }
  )
}

# Each segment's coefficient of one covariate, with two standard errors, in each of the columns.
path_of <- function(covariate, x, columns, times) {
  names <- colnames(attr(x, "covariates"))
  terms <- (columns - 1) * (length(names) + 1) + 1 + covariate
  data.frame(column = paste("slope on", names[covariate]),
             first = rep(times[x$segments$start], length(columns)),
             last = rep(times[x$segments$end], length(columns)),
             slope = c(x$coefficients[, terms]), reach = 2 * c(x$std.errors[, terms]))
}

path_layers <- function(paths) {
  .data <- NULL
  band <- ggplot2::aes(xmin = .data$first, xmax = .data$last, ymin = .data$slope - .data$reach,
                       ymax = .data$slope + .data$reach)
  list(
    ggplot2::geom_rect(band, paths, fill = colours$band, na.rm = TRUE),
    ggplot2::geom_segment(ggplot2::aes(.data$first, .data$slope, xend = .data$last, yend = .data$slope),
                          paths, colour = colours$fit, linewidth = 0.8, na.rm = TRUE)
  )
}

heat_layers <- function(x, columns, long) {
  .data <- NULL
  long$rank <- c(ranks_of(x, columns))
  # Each cell reaches the next time, so that weekends leave no stripes.
  gaps <- diff(positions(x))
  long$width <- c(gaps, gaps[length(gaps)])
  cells <- ggplot2::aes(.data$time + .data$width / 2, .data$column, width = .data$width,
                        fill = .data$rank)
  list(
    ggplot2::geom_tile(cells, long),
    ggplot2::scale_fill_gradientn("rank in\ncolumn", colours = heat_colours(), limits = 0:1),
    ggplot2::scale_y_discrete(limits = rev(levels(long$column)),
                              guide = ggplot2::guide_axis(check.overlap = TRUE))
  )
}

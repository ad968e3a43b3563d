# What plot(), lines() and autoplot() draw.

most_panels <- 6 # More would be too flat to read, so they become a heat map.
colours <- list(series = "#3b6ea5", fit = "#d1495b", band = "#d1495b26", interval = "#0000001a",
                regime = "grey45", ramp = "#e08a1e38")
heat_colours <- function() grDevices::hcl.colors(51, "Blue-Red 3")

times_or_rows <- function(x) {
  times <- attr(x, "times")
  if (is.null(times)) seq_len(nrow(attr(x, "data"))) else times
}

positions <- function(x) as.numeric(times_or_rows(x))

# Cells cannot overlap, so times that repeat or run backwards give way to row numbers.
for_heat_map <- function(x) {
  if (!isFALSE(is.unsorted(positions(x), strictly = TRUE))) attr(x, "times") <- NULL
  x
}

time_label <- function(x) if (is.null(attr(x, "times"))) "row" else "time"

# Each row's segment, as runs of adjacent rows: a line is drawn through each.
pieces_of <- function(x) {
  segment <- ifelse(is.na(x$cluster), 0, x$cluster)
  cumsum(c(TRUE, diff(segment) != 0))
}

# The same, but a trend runs on through kinks and through changes of spread.
strokes_of <- function(x) {
  pieces <- pieces_of(x)
  if (is.null(segment_summary(x, "slope"))) return(pieces)
  continuous <- c("kink", "ramp", "radial", "spread", "spherical", "volatility", "dynamics",
                  "correlation", "season", "constant")
  starts <- c(TRUE, diff(pieces) != 0)
  starts[x$changes$row[x$changes$view %in% continuous]] <- FALSE
  cumsum(starts)
}

# The rows of the two ends of each ramp.
ramps_of <- function(x) {
  runs <- rle(x$changes$view == "ramp")
  place <- sequence(runs$lengths)
  ends <- which(x$changes$view == "ramp" & place %% 2 == 0)
  data.frame(first = x$changes$row[ends - 1], last = x$changes$row[ends])
}

# The covariates that get a panel: all, or of many those whose coefficients move most.
drawn_covariates <- function(x) {
  count <- length(colnames(attr(x, "covariates")))
  if (count <= most_panels) return(seq_len(count))
  moves <- apply(x$coefficients, 2, function(b) diff(range(b))) / colMeans(x$std.errors)
  sort(order(-apply(matrix(moves, count + 1)[-1, , drop = FALSE], 1, max))[seq_len(most_panels)])
}

# The segments' correlations, if one changed: those that move most.
drawn_correlations <- function(x, columns) {
  if (length(columns) < 2 || !"correlation" %in% x$changes$change.kind) return(NULL)
  paths <- as.matrix(x$segments[startsWith(names(x$segments), "correlation")])
  moves <- apply(paths, 2, function(path) sum(abs(diff(path)), na.rm = TRUE))
  paths[, moves >= max(moves) / 2, drop = FALSE]
}

# The regimes show most, where they are another answer.
finest <- function(x) if (is.null(other_answer(x))) x else x$regimes

# Two standard deviations of each segment's residuals, if this column's scale changed; or NA.
spread_of <- function(x, column) {
  data <- attr(x, "data")
  name <- if (is.null(colnames(data))) column else column_names(data)[column]
  if (!any(x$moves$kind == "scale" & x$moves$column == name)) return(rep(NA_real_, nrow(data)))
  rest <- data[, column] - x$fitted.values[, column]
  2 * tapply(rest, x$cluster, stats::sd, na.rm = TRUE)[as.character(x$cluster)]
}

# Between 0 and 1, so that columns in different units share one key.
ranks_of <- function(x, columns) {
  ranks <- apply(attr(x, "data")[, columns, drop = FALSE], 2, rank, na.last = "keep")
  sweep(ranks - 0.5, 2, colSums(!is.na(ranks)), "/")
}

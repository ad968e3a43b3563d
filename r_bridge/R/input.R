# The numbers and the times in what the caller passed.

is_time <- function(column) inherits(column, c("Date", "POSIXt"))

# A numeric matrix; a data frame's column of dates is left to times_of().
numbers_of <- function(X, name = "X") {
  if (isS4(X) && inherits(X, "Matrix")) X <- as.matrix(X)
  if (is.data.frame(X)) {
    X <- as.data.frame(X)
    X <- X[!vapply(X, is_time, TRUE)]
    text <- !vapply(X, function(column) is.numeric(column) || is.logical(column), TRUE)
    if (any(text)) {
      stop("Column '", names(X)[text][1], "' of ", name, " is not numeric. ",
           "Convert it, or leave it out.", call. = FALSE)
    }
    X <- as.matrix(X)
  }
  if (!(is.numeric(X) || is.logical(X)) || length(dim(X)) > 2) {
    stop(name, " must be a numeric vector, matrix, data frame or time series, not ",
         if (is.matrix(X)) typeof(X) else class(X)[1], ".", call. = FALSE)
  }
  columns <- if (is.matrix(X)) colnames(X)
  matrix(as.double(unclass(X)), NROW(X), NCOL(X), dimnames = list(NULL, columns))
}

times_of <- function(X) {
  if (inherits(X, "zoo")) {
    loadNamespace(if (inherits(X, "xts")) "xts" else "zoo")
    return(zoo::index(X))
  }
  if (stats::is.ts(X)) return(as.vector(stats::time(X)))
  if (is.data.frame(X)) Find(is_time, X)
}

# The numbers with their names and dates, which give Python a time axis and suggest seasons.
series_of <- function(X) labelled(numbers_of(X), times_of(X), attr(X, "tsp")[3])

are_uneven_years <- function(times) {
  is.numeric(times) && all(times %in% 1500:2200) && length(unique(diff(times))) > 1
}

labelled <- function(values, times, frequency) {
  series <- list(values = unname(values), names = enc2utf8(column_names(values)))
  if (inherits(times, c("yearmon", "yearqtr")) || isTRUE(frequency %in% c(4, 12))) {
    series[c("times", "unit")] <- list(round((as.numeric(times) - 1970) * 12), "M")
  } else if (are_uneven_years(times)) {
    series[c("times", "unit")] <- list(times - 1970, "Y")
  } else if (is_time(times)) {
    local <- as.POSIXlt(times)
    clock <- as.numeric(as.Date(local)) * 86400 + local$hour * 3600 + local$min * 60 + local$sec
    # The clock keeps a daily season in step, but runs back when summer time ends.
    forwards <- isFALSE(is.unsorted(clock, strictly = TRUE))
    series$times <- if (forwards) clock else as.numeric(as.POSIXct(times))
  }
  structure(series, class = "plain_columns")
}

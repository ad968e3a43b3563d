# A result's tables, from Python's fields and the caller's names and times.

as_result <- function(X, fields, covariates = NULL) {
  data <- numbers_of(X)
  times <- times_of(X)
  named <- function(columns) if (is.null(colnames(data))) columns else column_names(data)[columns]
  dated <- function(table) {
    table <- as.data.frame(table)
    if (is.null(times)) table else cbind(table[1], date = times[table$row], table[-1])
  }
  changes <- dated(fields$changes)
  changes$column <- named(changes$column)
  if (!is.null(times)) {
    fields$dates <- changes$date
    changes[c("lower.date", "upper.date")] <- list(times[changes$lower], times[changes$upper])
  }
  fields$changes <- changes
  fields$moves <- dated(fields$moves)
  fields$moves[c("column", "partner")] <- lapply(fields$moves[c("column", "partner")], named)
  of_covariate <- fields$moves$kind == "coefficient"
  if (any(of_covariate)) fields$moves$partner[of_covariate] <- fields$moves$covariate[of_covariate]
  fields$moves$covariate <- NULL
  if (!is.null(fields$rejected)) fields$rejected <- dated(fields$rejected)
  fields$segments <- segment_table(fields$segments, data, times)
  colnames(fields$fitted.values) <- colnames(fields$innovations) <- colnames(data)
  if (!is.null(fields$coefficients)) {
    terms <- term_names(data, covariates)
    dimnames(fields$coefficients) <- dimnames(fields$std.errors) <-
      list(segment_names(fields$segments), terms)
    for (i in seq_along(terms)) {
      fields$segments[paste0(c("coef.", "se."), terms[i])] <-
        list(unname(fields$coefficients[, i]), unname(fields$std.errors[, i]))
    }
  }
  # What gives values the form of X again. A data frame's become a matrix.
  form <- if (is.data.frame(X) || isS4(X)) attributes(data) else attributes(X)
  result <- structure(fields[!names(fields) %in% c("stored", "regimes", "unsaid")], class = "recp",
                      data = data, times = times, form = form, stored = fields$stored,
                      covariates = covariates, unsaid = fields$unsaid)
  if (is.null(fields$described)) {
    result$regimes <- if (is.null(fields$regimes)) result else
      as_result(X, fields$regimes, covariates)
  }
  result
}

segment_names <- function(segments) sprintf("%d-%d", segments$start, segments$end)

# The regimes, if they are another answer than the changes.
other_answer <- function(x) if (!is.null(x$regimes$described)) x$regimes

# Each summary, such as the mean, has one column for each of the data's.
segment_table <- function(fields, data, times) {
  summaries <- Filter(is.matrix, fields)
  correlations <- fields[startsWith(names(fields), "correlation")]
  table <- as.data.frame(fields[!names(fields) %in% c(names(summaries), names(correlations))])
  if (!is.null(times)) {
    table[c("start.date", "end.date")] <- list(times[table$start], times[table$end])
  }
  for (name in names(summaries)) table[by_column(name, data)] <- as.data.frame(summaries[[name]])
  table[names(correlations)] <- correlations
  table
}

column_names <- function(data) {
  names <- colnames(data, do.NULL = FALSE, prefix = "V")
  make.unique(ifelse(is.na(names) | !nzchar(names), paste0("V", seq_along(names)), names))
}

by_column <- function(name, data) {
  if (ncol(data) == 1) name else paste(name, column_names(data), sep = ".")
}

# One summary of the segments, as a matrix; NULL if they do not have it.
segment_summary <- function(x, name) {
  wanted <- by_column(name, attr(x, "data"))
  if (all(wanted %in% names(x$segments))) unname(as.matrix(x$segments[wanted]))
}

# A result that version 0.1 saved has only each row's segment.
up_to_date <- function(x) {
  if (!is.null(x$segments)) return(x)
  data <- attr(x, "data")
  rows <- unname(split(seq_len(nrow(data)), x$cluster))
  each <- function(f) do.call(rbind, lapply(rows, function(i) {
    apply(data[i, , drop = FALSE], 2, f, na.rm = TRUE)
  }))
  fields <- list(start = vapply(rows, min, 0), end = vapply(rows, max, 0), length = lengths(rows),
                 mean = each(mean), sd = each(stats::sd))
  x$segments <- segment_table(fields, data, attr(x, "times"))
  x$fitted.values <- fields$mean[x$cluster, , drop = FALSE]
  x$moves <- x$changes[c("row", "column", "kind", "effect")]
  structure(x, form = attributes(data))
}

# The numbers of the columns that the caller named or numbered; by default all.
chosen_columns <- function(x, columns) {
  names <- column_names(attr(x, "data"))
  numbers <- stats::setNames(seq_along(names), names)
  if (is.null(columns)) return(numbers)
  chosen <- numbers[columns]
  if (!length(chosen) || anyNA(chosen)) {
    stop("columns must be names or numbers of the data's ", counted(length(names), "column"), ": ",
         toString(names, 60), ".", call. = FALSE)
  }
  chosen
}

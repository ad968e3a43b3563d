# Formulas and covariates.

# re.divisive(y ~ x + z, data, ...)
with_formula <- function(X, data = NULL, ..., subset, na.action, .detector = re.divisive) {
  if ("covariates" %in% names(list(...))) {
    stop("Give the covariates in the formula or as covariates, not both.", call. = FALSE)
  }
  if (length(X) != 3) stop("The formula needs a response, as in y ~ x.", call. = FALSE)
  if (!is.null(data) && !is.list(data) && !is.matrix(data) && !is.environment(data)) {
    stop("After a formula comes data, a data frame. Name any other argument.", call. = FALSE)
  }
  table <- if (is.matrix(data)) as.data.frame(data) else data
  # The dates label the rows, so the dot leaves them out.
  terms <- stats::terms(X, data = if (is.data.frame(table)) Filter(Negate(is_time), table) else table)
  if (!attr(terms, "intercept") || !is.null(attr(terms, "offset"))) {
    stop("An intercept is always fitted, and no offset. Write the formula without - 1 or offset().",
         call. = FALSE)
  }
  frame <- stats::model.frame(terms, table, na.action = stats::na.pass)
  rows <- seq_len(nrow(frame))
  if (!missing(subset)) rows <- subset_rows(eval(substitute(subset), table, parent.frame()), nrow(frame))
  frame <- frame[rows, , drop = FALSE]
  options <- list(...)
  if (!missing(na.action) && !is.null(na.action)) {
    kept <- match.fun(na.action)(frame)
    omitted <- attr(kept, "na.action")
    # Omitted rows stay in place, so that the changes keep their numbers.
    if (length(omitted)) frame[[1]] <- `[<-`(as.matrix(frame[[1]]), omitted, , NA) else frame[] <- kept
    if (length(omitted) && is.null(options$missing)) options$missing <- "drop"
  }
  response <- frame[[1]]
  if (!is.null(times_of(data))) {
    response <- numbers_of(response, "the response")
    if (ncol(response) == 1) colnames(response) <- deparse1(X[[2]])
    response <- with_times_of(data, response, rows)
  } else if (missing(subset) && missing(na.action)) {
    response <- eval(X[[2]], table, environment(X))
  } else {
    response <- with_times_of(eval(X[[2]], table, environment(X)), response, rows)
  }
  do.call(.detector, c(list(response, covariates = design_in(terms, frame)), options), quote = TRUE)
}

# As lm reads it, but a series keeps its order.
subset_rows <- function(subset, count) {
  rows <- if (is.logical(subset)) which(rep_len(subset, count)) else
    if (is.numeric(subset)) seq_len(count)[subset]
  if (!length(rows) || anyNA(rows) || is.unsorted(rows, strictly = TRUE)) {
    stop("subset must choose some of the ", count, " rows, each once and in their order.", call. = FALSE)
  }
  rows
}

with_times_of <- function(data, values, rows) {
  times <- times_of(data)[rows]
  if (is.null(times)) return(values)
  if (stats::is.ts(data)) {
    if (any(diff(rows) > 1)) stop("The subset of a ts must be adjacent rows. Use as.zoo().", call. = FALSE)
    return(stats::ts(values, times[1], frequency = stats::frequency(data)))
  }
  if (inherits(data, "zoo")) return(zoo::zoo(values, times))
  data.frame(.time = times, values, check.names = FALSE)
}

design_of <- function(terms, table) {
  design_in(terms, stats::model.frame(terms, table, na.action = stats::na.pass))
}

# Without the intercept; NULL if that is all. Incomplete rows are left to the option missing.
design_in <- function(terms, frame) {
  frame[] <- lapply(frame, function(cells) {
    if (is.factor(cells) && !all(levels(cells) %in% cells)) droplevels(cells) else cells
  })
  design <- stats::model.matrix(terms, frame)
  if (ncol(design) > 1) {
    structure(design[, -1, drop = FALSE], term = labels(terms)[attr(design, "assign")])
  }
}

# A matrix with names, in which factors and text have become indicators.
covariates_of <- function(covariates, X) {
  if (is.null(covariates)) return(NULL)
  times <- list(times_of(X), times_of(covariates))
  if (all(lengths(times) == NROW(X)) && !isTRUE(all.equal(as.numeric(times[[1]]), as.numeric(times[[2]])))) {
    stop("X and covariates have different times. Align them first.", call. = FALSE)
  }
  if (is.factor(covariates) || (is.character(covariates) && !is.matrix(covariates))) {
    if (length(covariates) != NROW(X)) {
      stop("covariates must hold a value for each row. To name columns, use a formula.", call. = FALSE)
    }
    covariates <- data.frame(V1 = covariates)
  }
  if (is.data.frame(covariates)) {
    table <- Filter(Negate(is_time), as.data.frame(covariates))
    covariates <- design_of(stats::terms(~., data = table), table)
  }
  values <- numbers_of(covariates, "covariates")
  colnames(values) <- column_names(values)
  structure(values, term = attr(covariates, "term"))
}

# As Python takes them.
sent_covariates <- function(values) if (!is.null(values)) labelled(values, NULL, NULL)

# As lm names them, column by column.
term_names <- function(data, covariates) {
  terms <- c("(Intercept)", colnames(covariates))
  if (ncol(data) == 1) terms else paste(rep(column_names(data), each = length(terms)), terms, sep = ":")
}

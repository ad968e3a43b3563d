# Least-squares breaks.

re.baiperron <- function(X, covariates = NULL, fixed = NULL, min.size = 0.15, max.changes = 5,
                         k = NULL, ...) {
  if (inherits(X, "formula")) {
    # The arguments are matched again, so that data can come second.
    call <- sys.call()
    call[[1]] <- with_formula
    call$.detector <- re.baiperron
    return(eval(call, parent.frame()))
  }
  covariates <- covariates_of(covariates, X)
  fields <- request("re.baiperron", list(
    X = series_of(X), covariates = sent_covariates(covariates),
    fixed = fixed_columns(fixed, covariates), min.size = min.size, max.changes = max.changes,
    n.changes = k, ...
  ))
  fields$partitions <- as.data.frame(fields$partitions)
  fields$partitions$exact <- as.logical(fields$partitions$exact)
  fields$partitions$rows <- fields$breaks
  fields$breaks <- NULL
  as_result(X, fields, covariates)
}

# A term, such as a factor, stands for all its columns.
fixed_columns <- function(fixed, covariates) {
  if (inherits(fixed, "formula")) fixed <- labels(stats::terms(fixed))
  if (!length(fixed)) return(NULL)
  if (!is.character(fixed)) {
    stop("fixed must name covariates, as in fixed = \"x\" or fixed = ~ x + z.", call. = FALSE)
  }
  terms <- attr(covariates, "term")
  c(setdiff(fixed, terms), colnames(covariates)[terms %in% fixed])
}

print_partitions <- function(table) {
  cat("Least squares, untested:\n")
  marks <- paste0(ifelse(table$BIC == min(table$BIC), " (least BIC)", ""),
                  ifelse(table$exact, "", " (not proved best)"))
  rows <- vapply(table$rows, function(rows) paste(as.integer(rows), collapse = " "), "")
  shown <- data.frame(table[c("k", "RSS", "BIC")], rows = format(trimws(paste0(rows, marks))))
  print(shown, row.names = FALSE, digits = 6, right = FALSE)
}

# What R expects of a fitted model.

in_form_of_data <- function(x, values) `attributes<-`(values, attr(x, "form"))

fitted.recp <- function(object, ...) {
  object <- up_to_date(object)
  in_form_of_data(object, object$fitted.values)
}

residuals.recp <- function(object, type = c("response", "innovations"), ...) {
  object <- up_to_date(object)
  if (match.arg(type) == "innovations") return(in_form_of_data(object, innovations_of(object)))
  in_form_of_data(object, attr(object, "data") - object$fitted.values)
}

coef.recp <- function(object, ...) {
  object <- up_to_date(object)
  if (!is.null(object$coefficients)) return(object$coefficients)
  data <- attr(object, "data")
  slopes <- segment_summary(object, "slope")
  names <- c(column_names(data), if (!is.null(slopes)) by_column("slope", data))
  structure(cbind(segment_summary(object, "mean"), slopes),
            dimnames = list(segment_names(object$segments), names))
}

vcov.recp <- function(object, ...) {
  estimates <- coef.recp(object)
  if (is.null(object$coefficients) && ncol(estimates) > ncol(attr(object, "data"))) {
    stop("The means and slopes of a trend have no covariance. ",
         "summary() gives the size of each change with its standard error.", call. = FALSE)
  }
  names <- paste(rep(rownames(estimates), each = ncol(estimates)), colnames(estimates), sep = ":")
  matrix(request("vcov", stored_with_data(object, "has no covariance")), length(names),
         dimnames = list(names, names))
}

# What Python needs to open a result again.
stored_with_data <- function(x, lack) {
  if (is.null(attr(x, "stored"))) stop("This result ", lack, ". Run the detector again.", call. = FALSE)
  list(X = labelled(attr(x, "data"), attr(x, "times"), frequency_of(x)), stored = attr(x, "stored"),
       covariates = sent_covariates(attr(x, "covariates")))
}

nobs.recp <- function(object, ...) sum(up_to_date(object)$segments$length)

confint.recp <- function(object, parm, level = 0.95, ...) {
  if (!is.numeric(level) || !isTRUE(level > 0 & level < 1)) {
    stop("level must be one number between 0 and 1, such as 0.95.", call. = FALSE)
  }
  rows <- object$changes[c("lower", "upper")]
  if (level != 0.95 && nrow(rows)) {
    stored <- stored_with_data(object, "has only its 95% intervals")
    rows[] <- as.data.frame(request("confint", c(stored, level = level)))
  }
  times <- attr(object, "times")
  if (!is.null(times)) rows[c("lower.date", "upper.date")] <- lapply(rows, function(i) times[i])
  names(rows)[1:2] <- paste(signif(50 + c(-50, 50) * level, 6), "%")
  rownames(rows) <- as.integer(object$changes$row)
  if (missing(parm)) return(rows)
  chosen <- stats::setNames(seq_len(nrow(rows)), rownames(rows))[parm]
  if (anyNA(chosen)) stop("parm must count the changes, of which there are ", nrow(rows), ".",
                          call. = FALSE)
  rows[chosen, ]
}

as.data.frame.recp <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(x$changes, row.names = row.names, optional = optional, ...)
}

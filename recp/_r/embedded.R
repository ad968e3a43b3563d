# What python.R and NAMESPACE do for the package, for a session that rpy2 embeds.

# rpy2 copies integers at once, but raw vectors byte by byte.
send <- function(request) {
  words <- readBin(c(request, raw(3)), "integer", length(request) / 4 + 1)
  writeBin(send_words(words), raw())
}

register_methods <- function() {
  registerS3method("print", "recp", print.recp)
  registerS3method("print", "summary.recp", print.summary.recp)
  registerS3method("summary", "recp", summary.recp)
  registerS3method("plot", "recp", plot.recp)
}

attach_functions <- function() {
  exported <- c("computestatistic", "e.agglo", "e.divisive", "getBetween", "getWithin",
                "re.agglo", "re.divisive", "re.test", "re.window")
  if ("recp" %in% search()) detach("recp")
  attach(mget(exported, parent.env(environment())), name = "recp", warn.conflicts = FALSE)
  invisible()
}

# For a caller in Python: list(value, error, warnings).
caught <- function(.name, ...) {
  warnings <- character()
  keep <- function(condition) {
    warnings <<- c(warnings, conditionMessage(condition))
    invokeRestart("muffleWarning")
  }
  outcome <- tryCatch(
    list(withCallingHandlers(get(.name)(...), warning = keep), character()),
    error = function(condition) list(NULL, conditionMessage(condition))
  )
  c(outcome, list(warnings))
}

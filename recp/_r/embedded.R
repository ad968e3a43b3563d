# What python.R and NAMESPACE do for the package, for a session that rpy2 embeds.

# rpy2 copies integers at once, but raw vectors byte by byte.
send <- function(request) {
  words <- readBin(c(request, raw(3)), "integer", length(request) / 4 + 1)
  writeBin(send_words(words), raw())
}

# A method waits for the package of its generic to be loaded.
register_methods <- function() {
  generics <- list(
    base = c("as.data.frame", "plot", "print", "summary"), graphics = "lines",
    stats = c("coef", "confint", "fitted", "nobs", "residuals", "tsdiag", "vcov"),
    generics = c("augment", "glance", "tidy"), ggplot2 = "autoplot"
  )
  Map(function(package, names) {
    register <- function(...) for (name in names) {
      registerS3method(name, "recp", get(paste0(name, ".recp")), asNamespace(package))
    }
    setHook(packageEvent(package, "onLoad"), register)
    if (isNamespaceLoaded(package)) register()
  }, names(generics), generics)
  registerS3method("print", "summary.recp", print.summary.recp)
  registerS3method("print", "recp.effect", print.recp.effect)
  registerS3method("plot", "recp.effect", plot.recp.effect)
  registerS3method("plot", "recp.cohort", plot.recp.cohort)
  registerS3method("print", "summary.recp.copynumber", print.summary.recp.copynumber)
  for (name in c("[", "as.data.frame", "confint", "fitted", "plot", "summary")) {
    registerS3method(name, "recp.copynumber", get(paste0(name, ".recp.copynumber")),
                     asNamespace("stats"))
  }
}

attach_functions <- function() {
  exported <- c("computestatistic", "e.agglo", "e.cp3o", "e.cp3o_delta", "e.divisive", "getBetween",
                "getWithin", "kcpa", "ks.cp3o", "ks.cp3o_delta", "re.agglo", "re.copynumber",
                "re.baiperron", "re.cohort", "re.divisive", "re.test", "re.window",
                "recp_data", "re.effect", "re.genes", "write.seg")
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

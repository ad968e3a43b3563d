# The rpy2 route runs these same tests, and has no recp_available().
need <- function(...) {
  missing <- Filter(function(name) !requireNamespace(name, quietly = TRUE), c(...))
  if (exists("recp_available") && !recp_available()) missing <- c(missing, "the Python side")
  if (length(missing) && nzchar(Sys.getenv("CI"))) stop("CI must not skip: ", missing[1])
  if (length(missing)) skip(paste("needs", missing[1]))
}

steps <- function(seed = 1) {
  set.seed(seed)
  matrix(rnorm(360, rep(c(0, 5, 0), each = 60)), 180, dimnames = list(NULL, c("a", "b")))
}

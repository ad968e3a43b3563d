# The functions of ecp, with its signatures and answers.

e.divisive <- function(X, sig.lvl = 0.05, R = 199, k = NULL, min.size = 30, alpha = 1) {
  request("e.divisive", list(
    X = numbers_of(X), sig.lvl = sig.lvl, R = R, k = k, min.size = min.size, alpha = alpha,
    seed = if (is.null(k)) draw_seed() else 0
  ))
}

e.agglo <- function(X, member = 1:nrow(X), alpha = 1, penalty = function(cps) 0) {
  X <- numbers_of(X)
  arguments <- list(X = X, member = if (!missing(member)) member, alpha = alpha)
  if (missing(penalty)) return(request("e.agglo", arguments))
  if (!is.function(penalty)) {
    stop("penalty must be a function, such as function(cps) -length(cps).", call. = FALSE)
  }
  with_penalty("e.agglo", arguments, penalty)
}

getWithin <- function(alpha_, X_) {
  request("getWithin", list(alpha = alpha_, X = numbers_of(X_)))
}

getBetween <- function(alpha_, X_, Y_) {
  request("getBetween", list(alpha = alpha_, X = numbers_of(X_), Y = numbers_of(Y_, "Y")))
}

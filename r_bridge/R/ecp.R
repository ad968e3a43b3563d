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

kcpa <- function(X, L, C) {
  request("kcpa", list(X = numbers_of(X), L = L, C = C))
}

e.cp3o <- function(Z, K = 1, minsize = 30, alpha = 1, verbose = FALSE) {
  cp3o("e.cp3o", Z, verbose, K = K, minsize = minsize, alpha = alpha)
}

e.cp3o_delta <- function(Z, K = 1, delta = 29, alpha = 1, verbose = FALSE) {
  cp3o("e.cp3o_delta", Z, verbose, K = K, delta = delta, alpha = alpha)
}

ks.cp3o <- function(Z, K = 1, minsize = 30, verbose = FALSE) {
  cp3o("ks.cp3o", Z, verbose, K = K, minsize = minsize)
}

ks.cp3o_delta <- function(Z, K = 1, minsize = 30, verbose = FALSE) {
  cp3o("ks.cp3o_delta", Z, verbose, K = K, minsize = minsize)
}

# R prints for itself: what Python prints would pass by sink() and knitr.
cp3o <- function(.name, Z, verbose, ...) {
  if (!isTRUE(as.logical(verbose)) && !isFALSE(as.logical(verbose))) {
    stop("verbose must be TRUE or FALSE.", call. = FALSE)
  }
  found <- request(.name, list(Z = numbers_of(Z, "Z"), ...))
  if (verbose) {
    places <- vapply(if (is.null(found$cpLoc)) found["estimates"] else found$cpLoc, toString, "")
    cat(sprintf("K = %d: fit %.4g with changes at %s\n", seq_along(places), found$gofM, places),
        sep = "")
  }
  found
}

recp_data <- function(name) {
  stored <- new.env()
  load(request("recp_data", list(name = name)), stored)
  stored[[name]]
}

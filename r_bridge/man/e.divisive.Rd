\name{e.divisive}
\alias{e.divisive}
\alias{e.agglo}
\alias{getWithin}
\alias{getBetween}
\title{The Functions of ecp}
\description{
  Energy change point analysis with the signatures, types and answers of \pkg{ecp} 3.1.6.
  Input on which \pkg{ecp} silently reports no change (a missing value, a transposed matrix,
  too few permutations) is an error here.
}
\usage{
e.divisive(X, sig.lvl = 0.05, R = 199, k = NULL, min.size = 30, alpha = 1)
e.agglo(X, member = 1:nrow(X), alpha = 1, penalty = function(cps) 0)
getWithin(alpha_, X_)
getBetween(alpha_, X_, Y_)
}
\arguments{
  \item{X, X_, Y_}{A numeric vector, table, matrix, \code{Matrix}, data frame or time series, one
    row per observation.}
  \item{sig.lvl}{Splitting stops at the first p-value above this.}
  \item{R}{The number of permutations. \code{set.seed} fixes them.}
  \item{k}{Find this many changes, without tests.}
  \item{min.size}{The fewest rows in a segment.}
  \item{alpha, alpha_}{The power of the distances, above 0 and at most 2.}
  \item{member}{Each row's initial cluster. A cluster's rows must be adjacent.}
  \item{penalty}{A function of one step's change points, whose value is added to the fit;
    \code{-Inf} rules the step out.}
}
\value{
  \code{e.divisive} gives a list of \code{k.hat}, \code{order.found}, \code{estimates} (with 1 and
  n + 1), \code{considered.last}, \code{p.values} (with the rejected test), \code{permutations} and
  \code{cluster}.

  \code{e.agglo} gives \code{merged}, \code{fit}, \code{progression}, \code{estimates} and
  \code{cluster}. Its clusters form a ring; if the last merges with the first, \code{estimates}
  lacks 1 and n + 1.

  \code{getWithin} is the mean distance over all pairs of rows, and \code{getBetween} twice the
  mean distance between two samples.
}
\seealso{\code{\link{e.cp3o}}, \code{\link{re.divisive}}, \code{\link{recp_setup}}}
\examples{
if (recp_available()) {
  set.seed(1)
  X <- matrix(c(rnorm(100), rnorm(100, 3)))
  print(e.divisive(X)$estimates)
  print(e.agglo(X, member = rep(1:20, each = 10))$estimates)
}
}

\name{e.cp3o}
\alias{e.cp3o}
\alias{e.cp3o_delta}
\alias{ks.cp3o}
\alias{ks.cp3o_delta}
\alias{kcpa}
\title{The Dynamic Programmes of ecp}
\description{
  Pruned dynamic programming on the energy or Kolmogorov-Smirnov distance between adjacent
  segments, and kernel change point analysis, with the signatures of \pkg{ecp} 3.1.6. None makes a
  test, and the cp3o functions always report at least one change.
}
\usage{
e.cp3o(Z, K = 1, minsize = 30, alpha = 1, verbose = FALSE)
e.cp3o_delta(Z, K = 1, delta = 29, alpha = 1, verbose = FALSE)
ks.cp3o(Z, K = 1, minsize = 30, verbose = FALSE)
ks.cp3o_delta(Z, K = 1, minsize = 30, verbose = FALSE)
kcpa(X, L, C)
}
\arguments{
  \item{Z, X}{As \code{X} of \code{\link{e.divisive}}.}
  \item{K, L}{The most changes.}
  \item{minsize}{The fewest rows in a segment. \code{ks.cp3o_delta} compares only this many on each
    side of a change.}
  \item{delta}{All pairs of this many rows on each side of a change are compared, and few others.
    Segments are longer.}
  \item{alpha}{The power of the distances, above 0 and at most 2.}
  \item{verbose}{Print the fit and the changes for each number of changes.}
  \item{C}{The weight of the penalty on segments. The penalty grows with the data's variance, so a
    good value depends on their units.}
}
\details{
  The answers differ from \pkg{ecp}'s where those are wrong. No change is put at row 1; the
  Kolmogorov-Smirnov distance is the largest over all columns, not that of the first;
  \code{ks.cp3o_delta} with \code{K = 1} gives the best split, not the last; and
  \code{e.cp3o_delta} sums the distances that define its statistic. Of tied splits the first wins.
}
\value{
  \code{kcpa} gives the first row of each segment, and n + 1. The others give a list of
  \item{number}{The number of changes at the knee of \code{gofM}.}
  \item{estimates}{The first row after each of them.}
  \item{gofM, cpLoc}{The fit and the changes, for 1 to \code{K} changes. There is no \code{cpLoc} if
    \code{K} is 1.}
  \item{time}{In seconds.}
}
\examples{
if (recp_available()) {
  set.seed(1)
  Z <- rnorm(300, rep(c(0, 3, 0), each = 100))
  print(e.cp3o(Z, K = 4)$estimates)
  print(kcpa(Z, L = 4, C = 200))
}
}

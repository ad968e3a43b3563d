\name{re.test}
\alias{re.test}
\alias{computestatistic}
\title{Two-Sample Rank Energy}
\description{
  \code{re.test} tests by permutation whether two samples have one distribution.
  \code{computestatistic} is the statistic alone as Ng's listing defines it: the pooled rows are
  assigned to a grid at least squared distance, and the energy V-statistic of their grid points is
  multiplied by mn/(m+n). Equal rows share the mean of their grid points.
}
\usage{
re.test(x, y, statistic = "rank_energy", R = 999, seed = NULL, ...)
computestatistic(x, y, m = NROW(x), n = NROW(y), dim = NCOL(x), gridch = NULL)
}
\arguments{
  \item{x, y}{Samples with the same columns, one row per observation.}
  \item{statistic, R, seed, ...}{As in \code{\link{re.window}}.}
  \item{m, n, dim}{The sizes of the samples; there is no need to give them.}
  \item{gridch}{A matrix with one row for each pooled row. By default the torus grid, whose row i
    holds the fractional parts of i times the square roots of the first primes.}
}
\value{An \code{"htest"}; or one number.}
\examples{
if (recp_available()) {
  x <- matrix(rcauchy(100), 50)
  y <- matrix(rcauchy(100, 2), 50)
  print(re.test(x, y))
  print(computestatistic(x, y))
}
}

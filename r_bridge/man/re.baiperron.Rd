\name{re.baiperron}
\alias{re.baiperron}
\title{Least-Squares Breaks in a Regression}
\description{Bai and Perron's (2003) partitions of least residual sum of squares, one for each
  number of breaks. The answer is the one with the least BIC. Nothing is tested, and where the
  errors are autocorrelated the BIC finds too many breaks; \code{\link{re.divisive}} allows for that.}
\usage{
re.baiperron(X, covariates = NULL, fixed = NULL, min.size = 0.15, max.changes = 5,
             k = NULL, ...)
}
\arguments{
  \item{X}{One series; or a formula, followed by its \code{data}.}
  \item{covariates}{What it is regressed on besides an intercept, as in \code{\link{re.divisive}}.}
  \item{fixed}{Those covariates whose coefficients do not break: their names, or a formula such as
    \code{~ x + z}. The intercept always breaks.}
  \item{min.size}{The fewest rows in a segment; below 1, a share of all rows.}
  \item{max.changes}{The most breaks to consider.}
  \item{k}{Answer with so many breaks, whatever the BIC says.}
  \item{...}{Further options of Python's \code{recp.bai_perron}, such as \code{missing = "drop"}.}
}
\details{Without \code{fixed} the partitions are those of \pkg{strucchange}'s \code{breakpoints},
  which gives the last row before each break, and so one less than here. With \code{fixed}, a
  branch-and-bound search starts from Bai and Perron's iteration; if it does not end in
  \eqn{10^7}{10^7} steps, the best so far stands, and is not \code{exact}.}
\value{
  A result like that of \code{\link{re.divisive}}. Its \code{coefficients} are those of least
  squares, and its \code{std.errors} are Newey and West's. It also has
  \item{partitions}{A data frame with each number of breaks \code{k}, its \code{RSS} and \code{BIC},
    whether it is \code{exact}, and the first \code{rows} of its new segments.}
}
\examples{
if (recp_available()) {
  print(re.baiperron(Nile))
  data <- data.frame(x = rnorm(100), z = rnorm(100))
  data$y <- rep(c(1, 3), each = 50) * data$x + data$z + rnorm(100)
  print(coef(re.baiperron(y ~ x + z, data, fixed = "z")))
}
}

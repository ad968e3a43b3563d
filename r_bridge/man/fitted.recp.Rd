\name{fitted.recp}
\alias{fitted.recp}
\alias{residuals.recp}
\alias{coef.recp}
\alias{vcov.recp}
\alias{confint.recp}
\alias{nobs.recp}
\alias{as.data.frame.recp}
\alias{tidy.recp}
\alias{glance.recp}
\alias{augment.recp}
\title{A Result as a Fitted Model}
\description{R's usual accessors, and those of \pkg{broom}.}
\usage{
\method{fitted}{recp}(object, ...)
\method{residuals}{recp}(object, type = c("response", "innovations"), ...)
\method{coef}{recp}(object, ...)
\method{vcov}{recp}(object, ...)
\method{confint}{recp}(object, parm, level = 0.95, ...)
\method{nobs}{recp}(object, ...)
\method{as.data.frame}{recp}(x, row.names = NULL, optional = FALSE, ...)
\method{tidy}{recp}(x, conf.level = 0.95, ...)
\method{glance}{recp}(x, ...)
\method{augment}{recp}(x, data = NULL, ...)
}
\arguments{
  \item{object, x}{A result of \code{\link{re.divisive}}, \code{re.agglo} or \code{re.window}.}
  \item{type}{\code{"innovations"} gives each row less its prediction from the rows before, in
    logarithms or square roots if the background is: Python's \code{innovations()}. See
    \code{\link{tsdiag.recp}}.}
  \item{parm}{Which changes, counted from 1; by default all.}
  \item{level, conf.level}{The coverage of the intervals. It is approximate, and supposes that the
    change and its neighbours are real.}
  \item{data}{The table to add to; by default the analysed columns and their times.}
  \item{row.names, optional, ...}{As for the generic.}
}
\value{
  \item{fitted, residuals}{Each row's level or trend with the season and the covariates' effect,
    and the data less that, in the form of the
    data: a \code{ts} gives a \code{ts}, and a data frame a matrix. A dropped row has \code{NA}.}
  \item{coef}{A matrix of means, and of slopes per row if there is a trend, with a row for each segment.
    With covariates, the intercept and their coefficients instead.}
  \item{vcov}{The covariance of \code{c(t(coef(object)))}, with the changes taken as known. It is
    Newey and West's for means and for \code{\link{re.baiperron}}. Another regression has its own
    \code{std.errors}, with the correlations of that estimate. A trend's means and slopes have none.}
  \item{confint}{A data frame of the first and last row at which each change may lie, and their
    dates.}
  \item{as.data.frame, tidy}{One row for each change.}
  \item{glance}{One row for the whole.}
  \item{augment}{One row for each observation, with \code{.segment}, \code{.fitted} and
    \code{.resid}. With several columns, the last two end in each one's name.}
}
\examples{
if (recp_available()) {
  found <- re.divisive(Nile, k = 1)
  print(coef(found))
  print(confint(found, level = 0.9))
  acf(residuals(found))
}
}

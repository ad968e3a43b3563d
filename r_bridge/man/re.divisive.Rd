\name{re.divisive}
\alias{re.divisive}
\alias{re.agglo}
\alias{re.window}
\title{Change Points by Rank Energy}
\description{
  Divisive, agglomerative and sliding-window detection of changes in distribution. The defaults
  need no tuning, withstand heavy tails, and allow for serial dependence. \code{re.divisive} also
  allows for trends and seasons, and finds events as short as three rows.
}
\usage{
re.divisive(X, sig.lvl = 0.05, R = 199, k = NULL, min.size = "auto", alpha = 1,
            ranks = "auto", block.size = "auto", seed = NULL, min.effect = 0,
            trend = "auto", period = "auto", covariates = NULL, ...)
re.agglo(X, member = NULL, alpha = 1, penalty = "auto", ranks = "auto", k = NULL,
         sig.lvl = 0.05, R = 199, seed = NULL, ...)
re.window(X, window, statistic = "soft_rank_energy", epsilon = 1,
          matched.filter = TRUE, threshold = "auto", sig.lvl = 0.05, R = 199,
          seed = NULL, ...)
}
\arguments{
  \item{X}{A numeric vector, matrix, data frame, \code{ts}, \code{zoo} or \code{xts}, one row per
    observation. Its times, or a data frame's column of dates, label the changes. For
    \code{re.divisive} also a formula, followed by its data: \code{re.divisive(y ~ x + z, data)}, with
    any other arguments named.}
  \item{covariates}{What each column is regressed on, with a row for each of \code{X}. A change is then
    one in the intercept, a coefficient or the residuals' distribution. Factors become indicators.}
  \item{sig.lvl, R, k, alpha}{As in \code{\link{e.divisive}}.}
  \item{min.size}{The fewest rows in a segment. \code{"auto"} is 3, or 30 with other \code{ranks}.}
  \item{min.effect}{Keep only changes of at least this many standard deviations.}
  \item{trend}{What the series does between its changes: it keeps a level (\code{"none"}), follows
    a line (\code{"linear"}) or a curve (\code{"smooth"}), or wanders (\code{"walk"}); \code{"auto"}
    chooses.}
  \item{period}{The rows in a season, or \code{NULL} for none; \code{"auto"} tries what the dates
    suggest and the data show.}
  \item{ranks}{\code{"auto"} scans several views of the data at every scale. \code{"halton"} is the
    papers' rank energy, and \code{"none"} plain energy; also \code{"center-outward"} and
    \code{"marginal"}.}
  \item{block.size}{The number of rows that are permuted together; \code{"auto"} measures the
    serial dependence, and with the default \code{ranks} filters autocorrelation out.}
  \item{member}{Each row's initial cluster; by default blocks of three rows, or of 15 with
    other \code{ranks} or a \code{penalty}.}
  \item{penalty}{\code{"auto"} holds the chance of a false alarm at \code{sig.lvl}. A number is
    subtracted for each change. A function is added to the fit, as in \code{\link{e.agglo}}.}
  \item{window}{The rows on each side of a candidate.}
  \item{statistic}{\code{"soft_rank_energy"}, \code{"rank_energy"}, \code{"wqt"}, \code{"swqt"},
    \code{"w1"}, \code{"ks"} or \code{"mmd"}.}
  \item{epsilon}{The smoothing of soft ranks, in the units of the data unless \code{scale = TRUE}.}
  \item{matched.filter}{Whether to smooth the trace with the shape of its response to a change.}
  \item{threshold}{The height that a peak must exceed; \code{"auto"} holds the chance of any
    false alarm at \code{sig.lvl}.}
  \item{seed}{By default drawn from R's generator, so that \code{set.seed} repeats a run.}
  \item{...}{Further options of the Python function, with dots for underscores: for instance
    \code{changes = "correlation"}, \code{fixed}, \code{missing = "drop"}, \code{max.changes}, \code{refine}, \code{search}, \code{n.jobs}.
    With \code{groups}, one for each row, \code{re.divisive} segments each group apart:
    \code{estimates} then lists the changes within groups, and \code{cluster} every segment
    (\code{NA} for a dropped row).
    After a formula, \code{data}, \code{subset} and \code{na.action} are as in \code{\link{lm}}.
    Rows are counted within the subset, and include those that \code{na.action} omits.}
}
\value{
  A list of class \code{"recp"}, with the fields of \code{\link{e.divisive}} or
  \code{\link{e.agglo}} (\code{progression} is \code{NULL} beyond 5000 initial clusters), or for
  \code{re.window} \code{estimates}, \code{cluster}, \code{trace}, \code{filtered.trace} and
  \code{threshold}; and
  \item{changes}{A data frame with each change's first \code{row}, \code{p.value},
    \code{statistic}, \code{view}, 95\% interval from \code{lower} to \code{upper}, and the
    \code{column}, \code{kind} and size of its largest \code{effect}, and \code{what.changed} in words.
    \code{change.kind} is Python's \code{kind}, such as \code{"level"} or \code{"volatility"};
    \code{measure}, \code{size} and \code{std.error} are those of Python's \code{summary()}.}
  \item{regimes}{The stretches that differ, as a result of its own: a description, and no test.
    They differ from the changes where volatility clusters, or where the series trends.}
  \item{background}{The trend and season that were allowed for, and why.}
  \item{drift}{A remark, if a slow drift with no change fits nearly as well.}
  \item{coefficients, std.errors}{With covariates: matrices with a row for each segment, which
    \code{segments} has too. The errors allow for the background, and take the changes as known.}
  \item{moves}{Every column that clearly moved at each change: the \code{kind} of move, its
    \code{effect}, and the median, standard deviation or correlation \code{before} and \code{after}.}
  \item{rejected}{The candidate whose test ended the search, if there was one.}
  \item{segments}{The first and last row of each, with each column's mean and standard deviation,
    its slope if there is a trend, and the columns' correlations.}
  \item{fitted.values, innovations}{Matrices: see \code{\link{fitted.recp}}.}
  \item{dates}{The time of each change, if \code{X} has times. The tables then have dates too.}
  \item{block.size, block.reason}{The length of the permuted blocks, and the dependence found.}
  \item{method, seed}{What was run.}
}
\seealso{\code{\link{plot.recp}}, \code{\link{fitted.recp}}, \code{\link{re.test}}}
\examples{
if (recp_available()) {
  print(re.divisive(Nile))
  x <- rnorm(200)
  y <- rep(1:2, each = 100) * x + rnorm(200, sd = 0.3)
  coef(re.divisive(y ~ x))
}
}

# The expected values are what ecp 3.1.6 returns.
x <- matrix(c(1, 2, 9, 10, 1.5, 2.2))

test_that("e.divisive has ecp's fields and types", {
  need()
  expect_identical(e.divisive(x, min.size = 2, k = 3), list(
    k.hat = 3, order.found = c(1, 7, 3, 5), estimates = c(1, 3, 5, 7), considered.last = -1,
    p.values = c(0, 0), permutations = c(NA_real_, NA_real_), cluster = rep(1:3, each = 2)
  ))
  expect_warning(short <- e.divisive(x), "at least 60")
  expect_named(short, c("k.hat", "order.found", "estimates", "considered.last", "cluster"))
})

test_that("e.agglo merges round the ring as ecp does", {
  need()
  found <- e.agglo(x)
  expect_identical(found$merged, matrix(c(-3, -1, -5, 3, 1, -4, -2, -6, 2, 4), 5))
  expect_equal(found$fit, c(77.6, 91.6, 106.533333333333, 119.2, 156.133333333333, -23.42))
  expect_identical(found$progression[5, ], c(NA, NA, 3, NA, 5, NA, 7))
  expect_identical(found[4:5], list(estimates = c(3, 5), cluster = c(1, 1, 2, 2, 1, 1)))
  expect_equal(c(getWithin(1, c(0, 4)), getBetween(1, c(0, 4), 5)), c(2, 6))
})

test_that("an R function is added as the penalty", {
  need()
  plain <- e.agglo(x)
  found <- e.agglo(x, penalty = function(cps) 10 * sum(cps))
  expect_equal(found$fit, plain$fit + 10 * rowSums(plain$progression, na.rm = TRUE))
  expect_identical(found$estimates, as.numeric(1:7))
  expect_error(e.agglo(x, penalty = function(cps) cps), "one finite number")
  expect_error(e.agglo(x, penalty = function(cps) NA), "one finite number")
  only <- function(count) function(cps) if (length(cps) == count) 0 else -Inf
  expect_length(e.agglo(x, penalty = only(6))$estimates, 6)
  expect_length(re.agglo(steps(), penalty = only(6))$estimates, 6)
})

test_that("set.seed repeats a run", {
  need()
  X <- steps()[1:60, ]
  p_value <- function(seed) {
    set.seed(seed)
    e.divisive(X, min.size = 10)$p.values
  }
  expect_identical(p_value(1), p_value(1))
  expect_gt(length(unique(lapply(1:4, p_value))), 1)
})

test_that("mistakes are plain R conditions in R's words", {
  need()
  X <- steps()
  expect_error(e.divisive(X, R = 5), "^With R=5 .* sig.lvl=0.05", class = "simpleError")
  expect_error(e.divisive(t(X)), "t(X)", fixed = TRUE)
  expect_error(e.divisive(iris), "'Species'")
  expect_error(e.divisive("a"), "numeric")
  expect_error(re.divisive(X, min.sise = 3), "unused argument (min.sise)", fixed = TRUE)
  expect_error(re.divisive(X, sig.lvl = 2), "^sig.lvl must")
  X[7, 2] <- NA
  expect_error(e.divisive(X), "(NA) at row 7, column 2", fixed = TRUE)
})

test_that("the dynamic programmes have ecp's fields and types", {
  need()
  Z <- matrix(c(1, 2, 1.5, 9, 10, 9.4, 3, 2.2, 2.9))
  timeless <- function(found) found[names(found) != "time"]
  expect_identical(timeless(ks.cp3o(Z, 2, 3)), list(
    number = 1L, estimates = 4L, gofM = c(18 / 81, 0.5), cpLoc = list(4L, c(4L, 7L))
  ))
  expect_identical(timeless(ks.cp3o_delta(Z, 1, 3)), list(number = 1L, estimates = 4, gofM = 0.25))
  expect_named(e.cp3o(Z, 2, 3), c("number", "estimates", "gofM", "cpLoc", "time"))
  expect_output(e.cp3o_delta(Z, 2, 2, verbose = TRUE), "K = 2: .* at 4, 7")
  expect_identical(kcpa(Z, 2, 0.1), c(1, 4, 7, 10))
  expect_error(e.cp3o(t(steps())), "t(Z)", fixed = TRUE)
})

test_that("what ecp takes is taken", {
  need("Matrix")
  y <- steps()[1:120, 1]
  expected <- e.divisive(y, k = 1, min.size = 14)
  for (X in list(array(y), tapply(y, seq_along(y), mean), as.table(y), Matrix::Matrix(y),
                 Matrix::Matrix(y, sparse = TRUE))) {
    expect_identical(e.divisive(X, k = 1, min.size = 0.07 * 200), expected)
    expect_equal(as.vector(residuals(re.divisive(X, k = 1))), y - ave(y, rep(1:2, each = 60)))
  }
  expect_error(e.divisive(y, min.size = 14.5), "whole number")
})

test_that("an error suggests only what the function can do", {
  need()
  X <- replace(steps(), 7, NA)
  for (call in list(e.divisive, e.agglo, e.cp3o, function(X) getWithin(1, X), function(X) getBetween(1, X, X))) {
    expect_error(call(X), "fill them in\\.$")
  }
  expect_error(re.divisive(X, missing = "error"), "missing=")
})

test_that("the data sets have ecp's shape", {
  need()
  skip_if(!nzchar(Sys.getenv("RECP_DATA_DIR")), "needs RECP_DATA_DIR, so that nothing is fetched")
  expect_identical(lapply(recp_data("ACGH"), NROW), list(data = 2215L, individual = 43L))
  if (exists("recp_available")) data("DJIA", package = "recp", envir = environment()) else
    DJIA <- recp_data("DJIA")
  expect_identical(DJIA$dates[1], "2012-01-30")
})

regressed <- function() {
  set.seed(3)
  x <- 2 + rnorm(200)
  data.frame(day = as.Date("2020-01-01") + 0:199, x,
             y = rep(c(1, 4), each = 100) * x + rnorm(200, sd = 0.3))
}

test_that("the summary has each change's kind and size", {
  need()
  found <- re.divisive(steps()[, "b"], k = 2)
  expect_identical(found$changes$change.kind, c("level", "level"))
  expect_equal(found$changes$size, diff(found$segments$mean), tolerance = 0.02)
  expect_equal(found$changes$std.error, rep(sqrt(2 / 60), 2), tolerance = 0.3)
  expect_output(print(summary(found)), "kind +size +std.error")
})

test_that("both answers share one table and the heading", {
  need()
  found <- re.divisive(steps()[, "b"], 0.005)
  found$regimes$described <- "level"
  found$changes <- found$changes[2, ]
  text <- capture.output(found)
  expect_match(text[1], "1 change point and 1 untested edge of regimes")
  expect_match(text[3], "^ +61 +- +level \\+")
  expect_match(text[4], "^ +121 +0.005 +level -")
  expect_match(text[5], "what the series' own noise could produce")
  expect_output(print(summary(found)), "not a test.*61")
})

test_that("the segments have their correlations, which are drawn if they changed", {
  need()
  set.seed(1)
  a <- rnorm(400)
  X <- cbind(a, b = rep(c(-0.9, 0.9), each = 200) * a + rnorm(400, sd = 0.436))
  found <- re.divisive(X, 0.005)
  expect_equal(found$segments$correlation.a.b, c(-0.9, 0.9), tolerance = 0.05)
  expect_identical(found$changes$change.kind, "correlation")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(plot(found), found)
})

test_that("vcov has the standard errors, and the correlations of least squares", {
  need()
  data <- regressed()
  for (found in list(re.divisive(y ~ x, data, k = 1, trend = "none"),
                     re.baiperron(y ~ x, data, k = 1))) {
    expect_equal(unname(sqrt(diag(vcov(found)))), c(t(found$std.errors)))
    expect_equal(cov2cor(vcov(found))[3, 4], cov2cor(vcov(lm(y ~ x, data[101:200, ])))[1, 2],
                 tolerance = 0.1)
    expect_match(rownames(vcov(found))[4], "-200:x$")
  }
  expect_equal(unname(diag(vcov(re.divisive(steps(), k = 2)))) * 60, rep(1, 6), tolerance = 0.5)
  expect_error(vcov(re.divisive(steps(), trend = "linear")), "no covariance")
})

test_that("formulas take subset and na.action", {
  need()
  data <- regressed()
  from <- as.Date("2020-02-01")
  found <- re.baiperron(y ~ x, data, subset = day >= from, k = 1)
  expect_identical(found$dates, data$day[101])
  expect_equal(coef(found), coef(re.baiperron(y ~ x, data[-(1:31), ], k = 1)))
  monthly <- ts(data[-1], 2000, frequency = 12)
  expect_equal(re.divisive(y ~ x, monthly, subset = -(1:12), k = 1)$dates, 2000 + 100 / 12)
  expect_error(re.divisive(y ~ x, monthly, subset = x > 2), "adjacent")
  expect_error(re.divisive(y ~ x, data, subset = 200:1), "in their order")
  data$x[7] <- NA
  for (table in list(data, data[-1])) {
    omitted <- re.baiperron(y ~ x, table, na.action = na.omit, k = 1)
    expect_equal(c(nobs(omitted), omitted$changes$row), c(199, 101))
  }
  expect_error(re.divisive(y ~ x, data, na.action = "na.fail"), "missing values")
})

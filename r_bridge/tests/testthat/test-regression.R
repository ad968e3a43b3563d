stock <- function() {
  set.seed(3)
  market <- rnorm(300)
  data.frame(day = as.Date("2020-01-01") + 0:299, market,
             y = 1 + rep(c(1, 2), each = 150) * market + rnorm(300, sd = 0.3))
}

test_that("a formula finds a break in a slope, and coef agrees with lm", {
  need()
  data <- stock()
  found <- re.divisive(y ~ ., data, seed = 1, sig.lvl = 0.01)
  row <- found$changes$row
  expect_lte(abs(row - 151), 4)
  expect_equal(found$dates, data$day[row])
  after <- summary(lm(y ~ market, data[row:300, ]))$coefficients
  expect_equal(coef(found)[2, ], after[, 1], tolerance = 0.02)
  expect_equal(found$std.errors[2, ] / after[, 2], c("(Intercept)" = 1, market = 1), tolerance = 0.25)
  expect_equal(found$segments$coef.market, unname(coef(found)[, "market"]))
  expect_equal(found$moves$partner[1], "market")
  expect_output(print(found), "slope on market 1.0 to 2.0")
  expect_gte(confint(found, level = 0.5)[[1]], confint(found)[[1]])
  same <- re.divisive(data[c("day", "y")], covariates = data["market"], seed = 1, sig.lvl = 0.01)
  expect_equal(coef(same), coef(found))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(plot(found), found)
  path <- ggplot2::layer_data(ggplot2::autoplot(found), 4)
  expect_equal(path$y, unname(coef(found)[, "market"]))
  expect_true(all(path$PANEL == 2))
})

test_that("factors become indicators, and bad covariates are named", {
  need()
  data <- transform(stock(), shift = factor(rep(c("a", "b", "c"), 100)))
  expect_equal(colnames(coef(re.divisive(y ~ market + shift, data = data, period = NULL))),
               c("(Intercept)", "market", "shiftb", "shiftc"))
  expect_error(re.divisive(y ~ market + I(2 * market), data), "collinear with")
  expect_error(re.divisive(y ~ market - 1, data), "intercept is always fitted")
  data$market[7] <- NA
  expect_error(re.divisive(y ~ market, data), "covariates has a missing value .* row 7")
  expect_equal(nobs(re.divisive(y ~ market, data, missing = "drop")), 299)
})

test_that("the innovations of an autoregression are its shocks, in the form of the data", {
  need()
  set.seed(1)
  shocks <- rnorm(300)
  found <- re.divisive(ts(c(stats::filter(shocks, 0.7, "recursive")), 1900), seed = 1)
  innovations <- residuals(found, type = "innovations")
  expect_equal(stats::tsp(innovations), c(1900, 2199, 1))
  expect_gt(cor(innovations, shocks), 0.97)
  expect_lt(cor(residuals(found), shocks), 0.85)
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  tsdiag(found)
  expect_equal(graphics::par("mfrow"), c(1, 1))
  found$drift <- "A slow drift"
  expect_output(print(found), "A slow drift")
})

test_that("the detectors find changes, and their results print and draw", {
  need()
  X <- steps()
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  for (found in list(re.divisive(X, 0.01), re.agglo(X), re.window(X, 20, "mmd", sig.lvl = 0.01))) {
    expect_identical(found$estimates, c(1, 61, 121, 181))
    expect_identical(found$cluster, rep(1:3, each = 60))
    expect_output(print(found), "2 change points in 180 rows and 2 columns")
    expect_equal(summary(found)$segments$mean.b[2], mean(X[61:120, 2]))
    expect_output(print(summary(found)), "location")
    expect_identical(plot(found), found)
  }
  none <- re.divisive(matrix(rnorm(700), 70), 0.01)
  expect_output(print(summary(plot(none))), "0 change point")
})

test_that("without ranks or blocks the fields are those of e.divisive", {
  need()
  plain <- e.divisive(steps(), k = 2)
  expect_identical(re.divisive(steps(), k = 2, ranks = "none", block.size = 1)[names(plain)], plain)
})

test_that("re.agglo adds a function and subtracts a number", {
  need()
  number <- re.agglo(steps(), penalty = 2)
  added <- re.agglo(steps(), penalty = function(cps) -2 * (length(cps) - 2))
  expect_equal(added[1:5], number[1:5])
  expect_named(added[1:5], names(e.agglo(steps())))
  expect_identical(dim(added$progression), c(12L, 13L))
})

test_that("times label the changes", {
  need("xts", "zoo")
  days <- as.Date("2020-01-01") + 0:179
  for (X in list(xts::xts(steps(), days), zoo::zoo(steps(), days), data.frame(days, steps()))) {
    expect_equal(re.divisive(X, k = 2)$dates, days[c(61, 121)], ignore_attr = TRUE)
  }
  expect_equal(re.divisive(ts(steps(), 2000, frequency = 12), k = 2)$dates, c(2005, 2010))
})

test_that("uneven years bend no line, and missing dates move no change", {
  need("zoo")
  set.seed(1)
  years <- c(seq(1800, 1980, 10), 1990:2020)
  line <- zoo::zoo(years / 2 + rnorm(50, sd = 0.5), years)
  expect_equal(re.divisive(line, sig.lvl = 0.01)$estimates, c(1, 51))
  days <- replace(as.Date("2020-01-01") + 0:179, 41:180, NA)
  expect_equal(re.divisive(data.frame(days, steps()), k = 2)$estimates, c(1, 61, 121, 181))
})

test_that("computestatistic is clue's assignment and energy's statistic", {
  need("clue", "energy")
  set.seed(2)
  for (d in 1:3) {
    x <- matrix(rcauchy(30 * d), 30)
    y <- matrix(rnorm(20 * d, 1), 20)
    expected <- function(grid) {
      cost <- as.matrix(dist(rbind(x, y, grid)))[1:50, 51:100]^2
      ranks <- grid[clue::solve_LSAP(cost), , drop = FALSE]
      unname(energy::eqdist.e(ranks, c(30, 20)))
    }
    own <- matrix(runif(50 * d), 50)
    expect_equal(computestatistic(x, y), expected(outer(1:50, sqrt(c(2, 3, 5)[1:d])) %% 1))
    expect_equal(computestatistic(x, y, gridch = own), expected(own))
  }
})

test_that("re.test is an htest", {
  need()
  found <- re.test(steps()[1:60, ], steps()[61:100, ], statistic = "ks", R = 99)
  expect_s3_class(found, "htest")
  expect_equal(found$p.value, 0.01)
})

test_that("no segment spans two groups", {
  need()
  set.seed(1)
  x <- replace(rep(c(0, 5, 5), each = 40) + rnorm(120) / 10, 3, NA)
  found <- re.divisive(x, groups = rep(c("a", "b"), c(80, 40)), missing = "drop", block.size = 1)
  expect_equal(found$estimates, c(1, 41, 121))
  expect_identical(found$cluster, replace(rep(1:3, each = 40), 3, NA))
  expect_equal(found$k.hat, 3)
  expect_equal(summary(found)$segments$end, c(40, 80, 120))
})

test_that("re.copynumber gives DNAcopy's output, from a table or a file", {
  need()
  probes <- data.frame(chrom = I(rep(1:2, c(120, 60))), maploc = 1:180 * 1000, steps() / 5)
  found <- re.copynumber(probes, sig.lvl = 0.005)
  expect_equal(found[1:5], data.frame(
    ID = rep(c("a", "b"), each = 3), chrom = c(1L, 1L, 2L), loc.start = c(1, 61, 121) * 1000,
    loc.end = c(60, 120, 180) * 1000, num.mark = 60
  ))
  expect_equal(found$seg.mean, rep(c(0, 1, 0), 2), tolerance = 0.2)
  file <- tempfile(fileext = ".csv")
  utils::write.csv(probes, file, row.names = FALSE)
  expect_equal(re.copynumber(file, "b", sig.lvl = 0.005), found[4:6, ], ignore_attr = TRUE)
  expect_error(re.copynumber(steps()), "re.divisive")
  told <- capture_warnings(kept <- re.copynumber(transform(probes, c = -Inf)))
  expect_identical(sum(grepl("no ratio with coverage", told)), 1L)
  expect_false("c" %in% kept$ID)
})

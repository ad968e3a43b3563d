tumours <- function() {
  set.seed(1)
  tumour <- function(size) stats::rnorm(180, rep(c(0, size, 0), each = 60), 0.05)
  data.frame(chrom = rep(1:2, c(120, 60)), position = 1:180, a = tumour(0.6), b = tumour(-1))
}

test_that("re.copynumber calls its segments, and tells of the sex", {
  need()
  found <- re.copynumber(tumours(), sig.lvl = 0.005)
  expect_identical(found[[7]], c("neutral", "gain", "neutral", "neutral", "loss", "neutral"))
  with_x <- transform(tumours(), chrom = rep(c("1", "X", "2"), each = 60))
  expect_message(re.copynumber(with_x, "b", sig.lvl = 0.005), "b: .*appears male")
})

test_that("re.cohort gives the shares of a table or a list, and draws them", {
  need()
  found <- re.copynumber(tumours(), sig.lvl = 0.005)
  shares <- re.cohort(found)
  expect_equal(as.data.frame(shares), ignore_attr = TRUE, data.frame(
    chrom = c(1L, 1L, 2L), loc.start = c(1, 61, 121), loc.end = c(60, 120, 180),
    gain = c(0, 0.5, 0), loss = c(0, 0.5, 0), samples = 2
  ))
  expect_equal(re.cohort(list(found, found[1:3, ]))$gain, c(0, 2 / 3, 0))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_identical(plot(shares, main = "Two"), shares)
  expect_identical(graphics::par("mfrow"), c(1L, 1L))
  expect_equal(plot(re.cohort(found[1, ]))$samples, 1)
  expect_equal(re.cohort(found[1:6]), shares)
  expect_error(re.cohort(1:3), "re.copynumber returns")
  expect_error(re.cohort(rbind(found, found)), "same ID")
  expect_error(re.cohort(transform(found, call = "up")), "not 'up'")
})

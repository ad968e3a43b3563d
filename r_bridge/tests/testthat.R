library(testthat)
library(recp)

test_check("recp")

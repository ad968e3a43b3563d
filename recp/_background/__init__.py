"""What is not a change: a trend, a season, autocorrelation and volatility clustering."""

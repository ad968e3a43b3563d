"""Serial dependence: how long the permuted blocks must be, and when no block is enough."""

"""Copy-number profiles: their segments, and the level and extent of each."""

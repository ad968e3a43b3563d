"""What is not a change: serial dependence."""

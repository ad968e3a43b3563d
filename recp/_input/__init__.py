"""From a user's file or container to a checked series."""

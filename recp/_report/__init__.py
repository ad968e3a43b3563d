"""Text, tables and plots. These take plain data; `Result` calls them."""

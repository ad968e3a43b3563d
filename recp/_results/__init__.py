"""What a detector found: `Result`, its explanations, its reports and its storage."""

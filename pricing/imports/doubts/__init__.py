"""What in a file could change the meaning of its prices, and the questions that follow."""

"""What a change does to the prices that shoppers pay."""

"""The form that asks for price change notices."""

"""What a quantity costs, and why. Plain Python: no Django, no database and no clock."""

"""Price rules: their steps and formulas, what makes one valid, and how one reads in words."""

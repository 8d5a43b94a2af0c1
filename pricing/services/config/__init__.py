"""Changing what decides a price besides offers: lists, assignments, rules, contracts and the rest."""

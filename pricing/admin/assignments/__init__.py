"""Assignments: the “Price lists” tab of an account, a group or a store, and the system's lists."""

from pricing.admin.rules import constants, editor

__all__ = ["constants", "editor"]

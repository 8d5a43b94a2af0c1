"""Price rules and constants: the editor, its live trial and its pickers."""

from pricing.admin.rules import constants, editor

__all__ = ["constants", "editor"]

"""Price files on their way in: bytes → `tables` → `columns` → `values` and `rows` → `plan`, a draft."""

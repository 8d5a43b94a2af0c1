"""Price files on their way in: bytes → table → columns → offers → draft change set."""

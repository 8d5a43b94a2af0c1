"""Jobs: following and cancelling work that is too long for a page to wait for."""

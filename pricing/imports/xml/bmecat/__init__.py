"""BMEcat 1.2 and 2005: new catalogs, and updates of their products or prices."""

"""Reading the database into the engine's values, and the SQL that is written by hand."""

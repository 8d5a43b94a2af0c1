"""A price sheet as a file. `formats` lists the formats, and `export` writes any of them."""

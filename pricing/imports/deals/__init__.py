"""A spreadsheet of deals, from its columns (`upload`) through `rows` and `parties` to `merging`."""

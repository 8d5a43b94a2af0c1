"""Any CSV, pasted text or workbook as a header and a stream of rows. Knows nothing of prices."""

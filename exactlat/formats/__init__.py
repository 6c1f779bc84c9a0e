"""Files: DIMACS, ball JSON and CSV, over one decoder for text."""

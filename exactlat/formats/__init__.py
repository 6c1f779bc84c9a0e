"""Reading and writing files: DIMACS formulas, and balls in JSON or CSV."""

"""Claims as people write them (typed, in LaTeX or in SymPy), put into plain syntax or refused."""

"""The kinds of set that a union may hold, behind one way of asking them questions."""

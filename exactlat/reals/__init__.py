"""Exact real numbers: the grammar and its tree, normal forms, sign and floor."""

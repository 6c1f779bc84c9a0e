"""Exact real numbers: normal forms, sign and floor, and the one owner of FLINT's precision."""

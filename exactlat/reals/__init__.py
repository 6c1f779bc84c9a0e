"""Exact real numbers: normal forms, sign and floor, and control of FLINT's precision."""

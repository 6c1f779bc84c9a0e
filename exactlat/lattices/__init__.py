"""A ball of any lattice: its reduced form, and the methods that count and list its points.

docs/lattice-proofs.md has the proofs. The formulas for seconds and bytes are rough: they rank the
methods and refuse a hopeless job, and no answer depends on them.
"""

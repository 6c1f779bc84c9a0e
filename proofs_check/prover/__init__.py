"""The search for proofs and counterexamples. A proof counts only once the checker accepts it."""

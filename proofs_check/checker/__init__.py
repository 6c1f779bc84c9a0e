"""The checker of certificates. It imports nothing from the prover, and does not use Arb."""

"""The exactly uniform rejection sampler. docs/sampling.md has the proofs."""

"""The index of a ball's points, the exactly uniform sampler, and the paper's samplers."""

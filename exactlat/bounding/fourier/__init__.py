"""Bounds by Fourier inversion at the saddle point. Importing a module here imports NumPy."""

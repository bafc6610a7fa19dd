"""The reciprocal part of the Ewald sum: splines, Fourier transforms and the convolution."""

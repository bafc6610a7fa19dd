"""The motion and the solution of latent variables, in NumPy alone. Internal."""

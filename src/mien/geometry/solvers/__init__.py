"""Linear and least-squares solvers, and a global optimiser."""

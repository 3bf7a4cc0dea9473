"""The spectral solution. Begin with ``galerkin``, whose degree the other files raise as needed."""

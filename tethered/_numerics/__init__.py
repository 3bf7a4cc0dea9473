"""What the theories are made of. The public modules take the units out before they come here.

- ``closure`` and ``spectral`` have a folder each.
- The exact solutions are in ``pair``, ``triangle`` and ``untethered``.
- The ansatz is integrated on a grid in ``transfer``, and expanded in exact fractions in ``series``.
- ``tensions`` solves the hydrodynamics, and ``uniform_sum`` the equilibrium.
- Several theories share the other files.
"""

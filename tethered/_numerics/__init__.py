"""What the theories are made of. Nothing here checks its arguments, or knows their units.

``closure`` and ``spectral`` have a folder each. Of the files here, ``pair``, ``triangle`` and
``untethered`` solve ``exact``; ``transfer`` and ``series`` the ansatz; ``tensions`` the
hydrodynamics; and ``uniform_sum`` the equilibrium. Several theories share the others.
"""

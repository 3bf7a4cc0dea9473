"""The closure. Begin with ``expansion`` for its equations, and ``solution`` for their solver."""

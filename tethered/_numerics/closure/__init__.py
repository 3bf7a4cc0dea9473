"""The closure. ``expansion`` has its equations, and ``solution`` its solver and tolerances."""

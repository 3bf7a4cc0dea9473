"""Running the notebooks, and drawing their figures in every form. Begin with ``results``.

These are the only tools on which a notebook's result depends. To edit one runs all notebooks again.
"""

"""Making the web site from the notebooks' results: our Sphinx extensions, and each figure's unit.

The scripts and styles that run in the reader's browser are in book/_static.
"""

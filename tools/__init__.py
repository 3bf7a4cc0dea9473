"""Commands for maintaining the book."""

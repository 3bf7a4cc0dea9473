"""What builds and checks the book. Each folder's __init__.py says what it is for."""

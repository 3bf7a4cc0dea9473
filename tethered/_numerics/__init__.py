"""What the theories are made of. Nothing here checks its arguments."""

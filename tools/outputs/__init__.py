"""``make outputs``: the stored text and figure summaries, with which the tests compare the book."""

"""``make students``: the notebooks without their solutions. The command is ../student_copies.py."""

"""Speed, memory and bias. Run `python -m benchmarks`, or name some of its parts."""

"""Speed and memory of relcore. Run `python -m benchmarks --help`, and see docs/performance.md."""

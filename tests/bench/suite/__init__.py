"""The benchmarks that scripts/bench runs. See docs/performance.md."""

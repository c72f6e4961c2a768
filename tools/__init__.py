"""Set-up, demo, packaging, documentation and benchmarks. Run as `python3 -m tools.NAME`."""

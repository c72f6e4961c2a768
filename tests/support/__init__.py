"""What the tests share: files to build, an independent FS formula, and ways to run an algorithm."""

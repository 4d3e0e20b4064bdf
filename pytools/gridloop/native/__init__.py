"""The C toolchain, the build cache, and supervised child processes."""

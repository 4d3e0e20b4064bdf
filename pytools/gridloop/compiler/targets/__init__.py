"""What is built around a model's C: an FMU with its description, documentation and binaries."""

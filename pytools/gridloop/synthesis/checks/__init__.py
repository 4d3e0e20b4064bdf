"""What judges a design: its transient on the linear models, and the metrics and runs of its studies."""

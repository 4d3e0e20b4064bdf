"""What is measured on a run, and how it is judged."""

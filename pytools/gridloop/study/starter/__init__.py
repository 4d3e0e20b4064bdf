"""What `gridloop new` writes: the battery's study, or one around the user's own model."""

"""What `show` and `explain` print."""

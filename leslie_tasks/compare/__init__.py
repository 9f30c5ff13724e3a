"""`leslie compare`: models ranked side by side, and the difference between two of them."""

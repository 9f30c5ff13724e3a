"""The methods, a module each: which series it takes, how it turns them into rates, and how it is described."""

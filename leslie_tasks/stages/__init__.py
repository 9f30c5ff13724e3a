"""One module for each stage. A stage takes what earlier stages returned, and returns its own validated output.

fetch -> load -> clean -> (the store) -> harmonise -> estimate -> matrix -> project, eigen -> (the store)
"""

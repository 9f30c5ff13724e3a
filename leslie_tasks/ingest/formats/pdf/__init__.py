"""From a PDF to its lines of text. `layout.books` finds the tables among them."""

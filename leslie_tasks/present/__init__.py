"""Stored results as people read them: on the terminal, in a report and in exports. Nothing here prints.

There are three layers, and each uses only those before it:

- `queries/` reads rows from the store.
- `content/` rounds and words those rows, as tables, charts and sentences.
- `render/` draws that content for the terminal, or as HTML, Word or LaTeX.

`report/` and `export/` put the three together and write the files.
"""

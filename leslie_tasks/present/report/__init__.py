"""The HTML report, and the pages, tables and charts that it shares with the exports."""

"""The stages of the pipeline. Importing this package never imports Prefect."""

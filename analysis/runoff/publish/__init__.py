"""From settings to a report folder: Papermill, Quarto and the manifest."""

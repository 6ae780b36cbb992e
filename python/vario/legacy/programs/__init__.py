"""One module per layout: `read` turns its lines into a config, and `write` a job into its outputs."""

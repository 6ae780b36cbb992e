"""From experimental curves to the fit problem of the core, and back to models."""

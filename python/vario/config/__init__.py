"""The TOML config: its schema, reading and writing."""

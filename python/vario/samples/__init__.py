"""From tables to samples: missing codes, filters, drillholes and transforms."""

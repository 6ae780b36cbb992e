"""What a run found, and its results folder with `report.html`."""

"""The router: it knows which gates commute, anneals the layout, merges swaps into gates and counts depth."""

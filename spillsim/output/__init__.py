"""Files, pictures and reports. Each reads only a dataset."""

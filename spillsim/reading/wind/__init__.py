"""Wind roses and records, in the layouts that weather services export."""

"""Who looks after people with dementia, and where."""

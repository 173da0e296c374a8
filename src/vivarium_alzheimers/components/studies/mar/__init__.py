"""Mar 2015: a whole population, with the early stages dated back from dementia."""

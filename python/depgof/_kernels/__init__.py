"""The grid, the statistics, and the limit laws that a kernel gives them."""

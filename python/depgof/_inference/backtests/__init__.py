"""The tests of a risk forecast, whose dependence under the null follows from its horizon."""

"""The tests of lagged copulas: their coefficients, their questions and their null laws."""

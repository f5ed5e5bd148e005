"""The values of the keyword `dependence`. Each says how a process is calibrated."""

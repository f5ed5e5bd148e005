"""The hypotheses. Each turns a block of data into a process, and names its null law."""

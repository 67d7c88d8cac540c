"""The command line: arguments in, a report out. Heavy imports wait until a file has been read."""

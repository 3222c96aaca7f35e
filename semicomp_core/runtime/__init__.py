"""What every layer needs of the machine: threads, compiling, paths, files and escaping."""

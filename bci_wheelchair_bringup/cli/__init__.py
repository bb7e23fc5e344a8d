"""The `bci-wheelchair` command: a module per subcommand, each with `configure` and `run`."""

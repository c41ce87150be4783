# Whether a progress bar shows depends on the machine's speed, and no test may.
withr::local_options(cli.progress_show_after = Inf, .local_envir = teardown_env())

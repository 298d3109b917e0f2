"""One module an executable, each with `build_parser()` and `main(argv)`."""

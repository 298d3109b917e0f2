"""One module an executable: tables in, tables out."""

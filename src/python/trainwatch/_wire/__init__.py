"""Messages generated from monitor.proto by generate-stubs."""

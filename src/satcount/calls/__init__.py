"""One call of a public function: its arguments checked, its input read, its method run."""

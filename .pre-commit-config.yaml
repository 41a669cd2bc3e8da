# The linters of .ci/run, at the versions of .ci/linters.txt. They come from the active environment.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: ruff format --force-exclude
        language: system
        types: [python]
      - id: clang-format
        name: clang-format
        entry: clang-format -i
        language: system
        files: \.[ch]pp$
      - id: mypy
        name: mypy
        entry: mypy --strict src/satcount
        language: system
        files: ^src/.*\.py$
        pass_filenames: false

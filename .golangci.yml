version: "2"
linters:
  default: standard
  enable: [errorlint, gocritic, nilnesserr, nolintlint, revive, unconvert, unparam, wastedassign]
  settings:
    errcheck:
      # Text for people. Results go through writers whose errors are checked.
      exclude-functions: [fmt.Fprint, fmt.Fprintf, fmt.Fprintln]
  exclusions:
    rules:
      # A deferred clean-up has no one to tell.
      - linters: [errcheck]
        source: '^\s*defer '
issues:
  max-same-issues: 0
  max-issues-per-linter: 0

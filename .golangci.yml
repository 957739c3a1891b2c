version: "2"

run:
  build-tags: [integration, upgrade]

linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - durationcheck
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nolintlint
    - revive
    - sloglint
    - unconvert
    - unparam
    - usestdlibvars
    - wastedassign
  settings:
    depguard:
      rules:
        fetch:
          files: ["**/internal/fetch/*.go"]
          list-mode: strict
          # Anything else is refused: the shared fetch layer knows no vendor and no GraphQL.
          allow:
            - $gostd
            - billinggraph/internal/cache$
            - billinggraph/internal/ratelimit$
            - billinggraph/internal/telemetry$
            - billinggraph/upstream$
            - github.com/maypok86/otter/v2
    errcheck:
      exclude-functions:
        - (io.Closer).Close
        - (net.Listener).Close
  exclusions:
    generated: strict
    paths: [node_modules]

formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [billinggraph]
  exclusions:
    generated: strict
    paths: [node_modules]

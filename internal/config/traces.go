package config

import (
	"errors"
	"fmt"
	"net/url"
	"strings"

	"go.opentelemetry.io/contrib/propagators/autoprop"
)

const tracesEndpoint = "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"

// resolveTraces clears TraceProtocol unless the standard OTEL_ variables ask for traces.
func (c *Config) resolveTraces(env func(string) string) error {
	const disabled = "OTEL_SDK_DISABLED"
	for _, name := range []string{disabled, tracesEndpoint} { // these two are not in the list of settings
		if err := checkShellSyntax(env(name)); err != nil {
			return fmt.Errorf("%s %w", name, err)
		}
	}
	exporter, endpoint := env("OTEL_TRACES_EXPORTER"), env(tracesEndpoint)
	hasEndpoint := env("OTEL_EXPORTER_OTLP_ENDPOINT") != "" || endpoint != ""
	if strings.EqualFold(env(disabled), "true") || exporter == "none" || exporter == "" && !hasEndpoint {
		c.TraceProtocol = ""
	} else if u, err := url.Parse(endpoint); endpoint != "" && (err != nil || u.Host == "" && u.Scheme != "unix") {
		c.TraceProtocol, c.TraceError = "", errors.New(tracesEndpoint+" is not a URL with a scheme and a host")
	}
	c.resolvePropagators(env("OTEL_PROPAGATORS"))
	return nil
}

// resolvePropagators keeps the propagators that are known, and warns of the rest.
func (c *Config) resolvePropagators(list string) {
	names := strings.Fields(strings.ReplaceAll(strings.ToLower(list), ",", " "))
	if len(names) == 0 {
		return
	}
	var err error
	if c.Propagator, err = autoprop.TextMapPropagator(names...); err != nil {
		c.Warnings = append(c.Warnings, fmt.Sprintf("OTEL_PROPAGATORS has a name that is ignored (%v)", err))
	}
}

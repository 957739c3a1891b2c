package main

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"time"

	"billinggraph/internal/config"
)

const healthTimeout = 3 * time.Second

// health requests /healthz at the address in the settings. It exists because the container image has no curl.
func health(ctx context.Context, p process) error {
	addr, err := config.LoadAddr(p.getenv)
	if err != nil {
		return err
	}
	if host, port, _ := net.SplitHostPort(addr); host == "" || net.ParseIP(host).IsUnspecified() {
		addr = net.JoinHostPort("127.0.0.1", port)
	}
	target := url.URL{Scheme: "http", Host: addr, Path: "/healthz"}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, target.String(), nil)
	if err != nil {
		return err
	}
	// A transport of its own ignores HTTP_PROXY, which is meant for the vendors.
	client := http.Client{Timeout: healthTimeout, Transport: &http.Transport{DisableKeepAlives: true}}
	response, err := client.Do(request)
	if err != nil {
		return fmt.Errorf("the server is not healthy: %w", err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("the server is not healthy: %s gave HTTP %d", &target, response.StatusCode)
	}
	_, err = fmt.Fprintln(p.stdout, "ok")
	return err
}

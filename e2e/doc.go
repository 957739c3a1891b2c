// Package e2e tests the whole server through HTTP, against the simulated vendors.
package e2e

// Package playground serves the page at which people explore the API.
package playground

import "net/http"

// Handler serves the page.
func Handler() http.Handler { return http.NotFoundHandler() }

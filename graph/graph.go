// Package graph holds the schema of the API.
package graph

import _ "embed"

//go:generate go tool gqlgen generate
//go:generate gofmt -w -r "graphql.MarshalSliceConcurrently(c, n, 0, p, f) -> graphql.MarshalSliceConcurrently(c, n, workerLimit(c), p, f)" generated/generated.go

//go:embed schema.graphqls
var sdl string

// SDL returns the schema as it is written. Clients need this text: one printed from introspection
// can lose the schema block, which turns the Subscription type into a root.
func SDL() string { return sdl }

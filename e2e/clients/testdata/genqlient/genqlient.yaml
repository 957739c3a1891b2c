# The test writes schema.graphql, and generates the client in a copy of this folder.
schema: schema.graphql
operations: [operations.graphql]
generated: generated.go
package: main
optional: pointer
bindings:
  Decimal: { type: string }
  Date: { type: string }
  DateTime: { type: time.Time }
  CurrencyCode: { type: string }
  JSON: { type: encoding/json.RawMessage }

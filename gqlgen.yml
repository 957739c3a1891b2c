# Regenerate with `go generate ./...`. There is no resolver section: graph/resolvers is written by hand.
schema:
  - graph/schema.graphqls

exec:
  package: generated
  filename: graph/generated/generated.go

# Only the enums are generated. Every other type binds to the model of the same name.
model:
  package: model
  filename: graph/model/enums_gen.go

autobind:
  - billinggraph/graph/model

omit_complexity: true
omit_root_models: true
omit_enum_json_marshalers: true
skip_mod_tidy: true

directives:
  # Enforced with the other access rules, in internal/access.
  staffOnly:
    skip_runtime: true

models:
  ID:
    model: github.com/99designs/gqlgen/graphql.ID
  Int:
    model: github.com/99designs/gqlgen/graphql.Int
  # These have a model field of the same name that is a model.Link, which may need a read. A new link
  # needs no entry, if the name of its model field ends in Link.
  Subscription:
    fields:
      customer: { resolver: true }
      currentPeriod: { resolver: true }
      paymentMethod: { resolver: true }
      manualPayment: { resolver: true }
      price: { fieldName: ExpandedPrice }
      variant: { fieldName: ExpandedVariant }
  SubscriptionPeriod:
    fields:
      subscription: { resolver: true }
      checkout: { resolver: true }
      price: { fieldName: ExpandedPrice }
      variant: { fieldName: ExpandedVariant }
  Checkout:
    fields:
      receipt: { resolver: true }
  PendingChange:
    fields:
      price: { resolver: true }
  Price:
    fields:
      product: { resolver: true }
  # This depends on the day in the tenant's time zone.
  CommitmentBalance:
    fields:
      remaining: { resolver: true }
  # The time of a failed payment's retry may need a read.
  NextCharge:
    fields:
      at: { resolver: true }

package cache

// Stamp is the result of a deprecated method of loaders.Operation, which must keep its type's name.
type Stamp Metadata

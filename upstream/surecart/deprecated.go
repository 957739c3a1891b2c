package surecart

// Links is the old name of Expansions.
//
// Deprecated: Use Expansions.
type Links = Expansions

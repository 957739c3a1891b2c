// Package model holds the domain types, the scalars and the coded error. It does no I/O.
//
// Records are shared between requests once they are loaded, so nothing may change one in place.
package model

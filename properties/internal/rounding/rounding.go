// Package rounding gives the old names of what is now in package enclose.
package rounding

import "example.com/stalemate/properties/internal/enclose"

// The types of package enclose.
type (
	Updater = enclose.Updater
	Update  = enclose.Update
)

// The functions of package enclose.
var (
	NewUpdater = enclose.NewUpdater
	Of         = enclose.Of
)

// Package guess is the untrusted part of the witness checker. It works in plain
// float64, and finds the hints that a witness lacks. Whatever it returns is then
// checked, or only leads to a rejection, so no fault here can make a false claim pass.
package guess

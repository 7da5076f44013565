// Package properties holds the claims of the paper as checks that return errors.
package properties

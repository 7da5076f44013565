package schema

import (
	"slices"
	"strings"

	"example.com/stalemate/reference/internal/text"
)

// usualNames maps what other software calls a key, in lower case, to our name.
var usualNames = map[string]string{
	"h": "Q", "p": "Q", "hessian": "Q", "matrix": "Q", "c": "r", "f": "r", "linear": "r",
	"lb": "lower", "ub": "upper", "x0": "start", "d": "delays", "g": "gaps",
	"x": "A", "y": "b", "labels": "b", "lambda": "ridge", "loss": "objective",
	"lasso": "l1", "average": "mean", "workers": "agents", "staleness": "delays",
}

// NearestKey returns the known key that a misspelt one is likeliest to mean.
func NearestKey(key string, known []string) string {
	if name := usualNames[strings.ToLower(key)]; slices.Contains(known, name) {
		return name
	}
	return text.Nearest(key, known)
}

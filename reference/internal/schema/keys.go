package schema

import (
	"slices"
	"strings"

	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// The keys of a problem, and of the objects in it.
var (
	Keys = slices.Concat(
		[]string{"objective", "Q", "r", "A", "b", "data", "label", "ridge", "blocks"},
		setKeys,
		[]string{"sets", "delays", "gaps", "start", "l1", "mean", "agents", "own_delay", "threads"},
	)
	setKeys    = append([]string{"lower", "upper"}, kindKeys()...)
	edgeKeys   = []string{"edges"}
	sparseKeys = []string{"shape", "rows", "columns", "values"}
)

// usualNames maps what other software calls a key, in lower case, to our name.
var usualNames = map[string]string{
	"h": "Q", "p": "Q", "hessian": "Q", "matrix": "Q", "c": "r", "f": "r", "linear": "r",
	"lb": "lower", "ub": "upper", "x0": "start", "d": "delays", "g": "gaps",
	"x": "A", "y": "b", "labels": "b", "lambda": "ridge", "loss": "objective",
	"lasso": "l1", "average": "mean", "workers": "agents", "staleness": "delays",
}

// CheckKeys refuses anything but an object whose keys are all known.
func CheckKeys(object *tree.Node, known []string) error {
	if object.Kind != tree.Object {
		return object.Faultf("expected keys such as %q, but found %s", known[min(1, len(known)-1)], object.Describe())
	}
	for _, item := range object.Items {
		if !slices.Contains(known, item.Key) {
			return text.Errorf(item.Line, "unknown key %s; the nearest known key is %q", text.Quote(item.Key), NearestKey(item.Key, known))
		}
	}
	return nil
}

// NearestKey returns the known key that a misspelt one is likeliest to mean.
func NearestKey(key string, known []string) string {
	if name := usualNames[strings.ToLower(key)]; slices.Contains(known, name) {
		return name
	}
	return text.Nearest(key, known)
}

// onLineOf places an error that names its own key on the line of the first of
// the keys that the object has.
func onLineOf(object *tree.Node, err error, keys ...string) error {
	for _, key := range keys {
		if node := object.Get(key); node != nil {
			return node.Blame(err)
		}
	}
	return err
}

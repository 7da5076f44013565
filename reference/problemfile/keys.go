package problemfile

import (
	"fmt"
	"slices"
	"strings"

	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

var (
	problemKeys = []string{
		"objective", "Q", "r", "A", "b", "data", "label", "ridge", "blocks",
		"lower", "upper", "ball", "simplex", "sets", "delays", "gaps", "start",
	}
	setKeys    = []string{"lower", "upper", "ball", "simplex"}
	ballKeys   = []string{"radius", "center"}
	sparseKeys = []string{"shape", "rows", "columns", "values"}
)

// usualNames maps what other software calls a key, in lower case, to our name.
var usualNames = map[string]string{
	"h": "Q", "p": "Q", "hessian": "Q", "matrix": "Q", "c": "r", "f": "r", "linear": "r",
	"lb": "lower", "ub": "upper", "x0": "start", "d": "delays", "g": "gaps",
	"x": "A", "y": "b", "labels": "b", "lambda": "ridge", "loss": "objective",
}

// checkKeys refuses anything but an object whose keys are all known.
func checkKeys(object *tree.Node, known []string) error {
	if object.Kind != tree.Object {
		return faultf(object, "expected keys such as %q, but found %s", known[min(1, len(known)-1)], object.Describe())
	}
	for _, item := range object.Items {
		if !slices.Contains(known, item.Key) {
			return text.Errorf(item.Line, "unknown key %s; the nearest known key is %q", text.Quote(item.Key), nearest(item.Key, known))
		}
	}
	return nil
}

// nearest returns the known word that a misspelt one most resembles.
func nearest(word string, known []string) string {
	word = strings.ToLower(word[:min(len(word), 64)])
	if name := usualNames[word]; slices.Contains(known, name) {
		return name
	}
	// Dividing by the length keeps one-letter keys from being near everything.
	distance := func(k string) int {
		return 1000 * editDistance(word, strings.ToLower(k[:min(len(k), 64)])) / max(len(word), len(k), 1)
	}
	return slices.MinFunc(known, func(a, b string) int { return distance(a) - distance(b) })
}

// editDistance counts the insertions, deletions and replacements that turn a into b.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// fault places an error at a value: "line 3: Q: cause".
func fault(node *tree.Node, err error) error {
	if err == nil {
		return nil
	}
	if node.Key != "" {
		err = fmt.Errorf("%s: %w", node.Key, err)
	}
	return text.Errorf(node.Line, "%w", err)
}

func faultf(node *tree.Node, format string, args ...any) error {
	return fault(node, fmt.Errorf(format, args...))
}

// onLineOf places an error that names its own key on the line of the first of
// the keys that the object has.
func onLineOf(object *tree.Node, err error, keys ...string) error {
	for _, key := range keys {
		if node := object.Get(key); node != nil {
			return text.Errorf(node.Line, "%w", err)
		}
	}
	return err
}

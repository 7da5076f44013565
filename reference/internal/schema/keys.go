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
		[]string{"sets", "delays", "gaps", "start", "l1", "mean", "agents", "own_delay", "threads", "momentum", "jitter", "draw"},
	)
	setKeys    = append([]string{"lower", "upper"}, kindKeys()...)
	edgeKeys   = []string{"edges"}
	sparseKeys = []string{"shape", "rows", "columns", "values"}
)

// otherMethods are keys that ask for another update. They are no slip of spelling, so they get no hint.
var otherMethods = []string{
	"nesterov", "dampening", "adam", "adamw", "adamax", "nadam", "amsgrad", "adagrad", "adadelta", "rmsprop",
	"betas", "optimizer", "optimiser", "batch_size", "minibatch",
}

// CheckKeys refuses anything but an object whose keys are all known.
func CheckKeys(object *tree.Node, known []string) error {
	if object.Kind != tree.Object {
		return object.Faultf("expected keys such as %q, but found %s", known[min(1, len(known)-1)], object.Describe())
	}
	for _, item := range object.Items {
		if slices.Contains(otherMethods, strings.ToLower(item.Key)) {
			return text.Errorf(item.Line, `%s is not supported: the update is a gradient step, with heavy-ball "momentum" at most`, text.Quote(item.Key))
		}
		if !slices.Contains(known, item.Key) {
			return text.Errorf(item.Line, "unknown key %s; the nearest known key is %q", text.Quote(item.Key), NearestKey(item.Key, known))
		}
	}
	return nil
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

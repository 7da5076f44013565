package problemfile

import (
	"cmp"
	"slices"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/schema"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// This file reads features and targets that are two variables of a MAT or NumPy file.

// withPairNamed calls the features and the targets A and b, if the object has such a pair.
func (b *builder) withPairNamed(object *tree.Node, hasLabel bool) *tree.Node {
	x, y := findPair(object, hasLabel)
	if x == nil {
		return object
	}
	features, targets := *x, *y
	features.Key, targets.Key, b.found.Target = "A", "b", y.Key
	b.notef("the features A are the variable %s, and the targets b are %s", variable{name: x.Key}, variable{name: y.Key})
	return object.Without(x.Key, y.Key).With(&features, &targets)
}

// findPair returns X and y, or else the only matrix and the only vector with an
// entry for each of its rows. A label says that the matrix holds its own targets.
func findPair(object *tree.Node, hasLabel bool) (features, targets *tree.Node) {
	if object.Kind != tree.Object || object.Get("Q") != nil || object.Get("A") != nil && object.Get("b") != nil {
		return nil, nil
	}
	x, y := cmp.Or(object.Get("X"), object.Get("x")), cmp.Or(object.Get("y"), object.Get("Y"))
	if x != nil && y != nil && !isScalar(y) && cmp.Or(object.Get("A"), object.Get("b"), object.Get("data")) == nil {
		return x, y
	}
	var matrices, vectors, words []*tree.Node
	for _, item := range object.Items {
		isSetting := slices.Contains(schema.Keys, item.Key) && !slices.Contains([]string{"A", "b", "data", "label"}, item.Key)
		switch a := item.Array; {
		case item.Key == "label" && (isScalar(item) || item.Kind == tree.String):
			hasLabel = true
		case isSetting, item.Key == "drop", isScalar(item), a != nil && a.IsEmpty():
		case a != nil && min(a.Rows, a.Columns) > 1:
			matrices = append(matrices, item)
		case a != nil:
			vectors = append(vectors, item)
		case isText(item) && len(distinctWords(item)) < len(item.Items): // distinct words are only names
			words = append(words, item)
		}
	}
	if hasLabel || len(matrices) != 1 {
		return nil, nil
	}
	rows := matrices[0].Array.Rows
	if vectors == nil {
		vectors = slices.DeleteFunc(words, func(list *tree.Node) bool { return len(list.Items) != rows })
	}
	if len(vectors) != 1 || vectors[0].Array != nil && max(vectors[0].Array.Rows, vectors[0].Array.Columns) != rows {
		return nil, nil
	}
	return matrices[0], vectors[0]
}

func isScalar(node *tree.Node) bool { return node.Array != nil && node.Array.IsScalar() }

// isText reports whether a value is a list of strings.
func isText(node *tree.Node) bool {
	isOther := func(item *tree.Node) bool { return item.Kind != tree.String }
	return node.Kind == tree.List && len(node.Items) > 0 && !slices.ContainsFunc(node.Items, isOther)
}

// distinctWords returns them in the order of the alphabet.
func distinctWords(list *tree.Node) []string {
	words := make([]string, len(list.Items))
	for k, item := range list.Items {
		words[k] = item.Text
	}
	slices.Sort(words)
	return slices.Compact(words)
}

// withWordLabels returns the keys with 0 and 1 in place of labels b that are two words.
func (b *builder) withWordLabels(root *tree.Node) (*tree.Node, error) {
	node := root.Get("b")
	objective, _ := schema.ObjectiveName(root.Get("objective"))
	if node == nil || objective == schema.Quadratic || !isText(node) || !slices.ContainsFunc(node.Items, schema.NamesFile) {
		return root, nil
	}
	words := distinctWords(node)
	if len(words) != 2 || !reference.Loss(objective).Facts().Labels {
		var quoted []string
		for _, word := range words {
			quoted = append(quoted, text.Quote(word))
		}
		return nil, node.Faultf("the targets %s are words (%s), but only two classes for logistic loss may be: save them as numbers",
			variable{name: cmp.Or(b.found.Target, "b")}, importer.List(quoted))
	}
	labels := make([]float64, len(node.Items))
	for k, item := range node.Items {
		labels[k] = float64(slices.Index(words, item.Text))
	}
	b.notef("the label %s stands for -1, and the label %s for +1", text.Quote(words[0]), text.Quote(words[1]))
	return root.Without("b").With(&tree.Node{Kind: tree.Array, Key: "b", Line: node.Line, Array: array.Column(labels)}), nil
}

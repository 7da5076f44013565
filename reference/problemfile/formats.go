package problemfile

import (
	"bytes"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/matrixmarket"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// load reads a file in whichever format it has.
func load(path string) (*tree.Node, error) {
	data, err := text.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if data, err = text.Decode(data); err != nil {
		return nil, err
	}
	if matrixmarket.Detect(data) {
		a, err := matrixmarket.Parse(data)
		return &tree.Node{Kind: tree.Array, Array: a}, err
	}
	var values []float64
	for word := range bytes.FieldsSeq(data) {
		value, err := text.Float(word)
		if err != nil {
			return tree.Parse(path, data)
		}
		values = append(values, value)
	}
	return &tree.Node{Kind: tree.Array, Array: array.Column(values)}, nil
}

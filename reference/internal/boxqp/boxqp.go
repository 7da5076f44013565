// Package boxqp reads the instances of Vandenbussche, Nemhauser and Burer: n,
// then c, then Q by rows, which mean "maximise ½x'Qx + c'x over [0, 1]ⁿ".
package boxqp

import (
	"bytes"
	"errors"
	"fmt"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// Parse returns the keys of the same problem as a minimisation: −Q, −c and the box.
func Parse(data []byte) (*tree.Node, error) {
	n := 0
	var negated []float64
	for number, line := range importer.Lines(data) {
		line, _, _ = bytes.Cut(line, []byte("#"))
		for word := range bytes.FieldsSeq(line) {
			if n == 0 {
				var err error
				if n, err = size(word); err != nil {
					return nil, text.Errorf(number, "a BoxQP file begins with its number of variables, but %w", err)
				}
				continue
			}
			if len(negated) == n+n*n {
				return nil, text.Errorf(number, "there are more numbers than the %d of c and Q in a BoxQP file with %d variables", n+n*n, n)
			}
			value, err := importer.Finite(word)
			if err != nil {
				return nil, text.Errorf(number, "%w", err)
			}
			negated = append(negated, 0-value) // unlike -value, this keeps a zero positive
		}
	}
	if n == 0 {
		return nil, errors.New("the file is empty")
	}
	if len(negated) < n+n*n {
		return nil, fmt.Errorf("the file is cut short: a BoxQP file with %d variables holds %d numbers in c and Q, but this has %d", n, n+n*n, len(negated))
	}
	return &tree.Node{Kind: tree.Object, Items: []*tree.Node{
		tree.FromArray("Q", &array.Array{Rows: n, Columns: n, Values: negated[n:]}),
		tree.FromArray("r", array.Column(negated[:n])),
		{Kind: tree.Number, Key: "lower", Number: 0},
		{Kind: tree.Number, Key: "upper", Number: 1},
	}}, nil
}

func size(word []byte) (int, error) {
	n, err := importer.Count(word)
	if err != nil {
		return 0, err
	}
	if n == 0 {
		return 0, errors.New("this has 0")
	}
	return n, limits.Dense(n, n)
}

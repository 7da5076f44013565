package problemfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/delimited"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

const quadratic = "quadratic"

var objectives = []string{quadratic, string(reference.LeastSquares), string(reference.Logistic), string(reference.Cauchy)}

func (b *builder) objective(root *tree.Node) (reference.Objective, error) {
	name, err := b.objectiveName(root.Get("objective"))
	if err != nil {
		return nil, err
	}
	if name == quadratic {
		return b.quadratic(root)
	}
	return b.regression(root, reference.Loss(name))
}

func (b *builder) objectiveName(node *tree.Node) (string, error) {
	switch {
	case b.options.Objective != "":
		node = &tree.Node{Kind: tree.String, Text: b.options.Objective}
	case node == nil:
		return quadratic, nil
	case node.Kind != tree.String:
		return "", faultf(node, "expected one of %s, but found %s", strings.Join(objectives, ", "), node.Describe())
	}
	name := strings.NewReplacer("_", "-", " ", "-").Replace(strings.ToLower(strings.TrimSpace(node.Text)))
	if !slices.Contains(objectives, name) {
		return "", text.Errorf(node.Line, "unknown objective %s; the nearest of %s is %q",
			text.Quote(node.Text), strings.Join(objectives, ", "), nearest(name, objectives))
	}
	return name, nil
}

func (b *builder) quadratic(root *tree.Node) (reference.Objective, error) {
	for _, key := range []string{"A", "b", "data", "label", "ridge"} {
		if node := root.Get(key); node != nil {
			return nil, faultf(node, "a quadratic has only Q and r; for data, choose least-squares, logistic or cauchy with --objective or the key \"objective\"")
		}
	}
	if b.options.Ridge != nil {
		return nil, errors.New("a ridge needs the objective least-squares, logistic or cauchy; for a quadratic, add it to the diagonal of Q")
	}
	if b.options.Label != "" {
		return nil, errors.New("a label column needs the objective least-squares, logistic or cauchy")
	}
	node := root.Get("Q")
	if node == nil {
		return nil, errors.New(`the key "Q" is missing: a quadratic needs its matrix`)
	}
	q, err := b.matrix(node, delimited.Square)
	if err != nil {
		return nil, err
	}
	n, columns := q.Dims()
	var r []float64
	if n == columns && n > 0 {
		if r, err = b.each(root.Get("r"), n, "variables", 0); err != nil {
			return nil, err
		}
		if err := checkFinite(r); err != nil {
			return nil, fault(root.Get("r"), err)
		}
	}
	f, err := reference.NewQuadratic(q, r)
	if err != nil {
		return nil, text.Errorf(node.Line, "%w%s", err, advice(q))
	}
	return f, nil
}

func checkFinite(values []float64) error {
	if k := slices.IndexFunc(values, func(v float64) bool { return math.IsInf(v, 0) }); k >= 0 {
		return fmt.Errorf("entry [%d] is %v, not a finite number", k, values[k])
	}
	return nil
}

// advice says how to mend a Q that was refused.
func advice(q *reference.Matrix) string {
	if rows, columns := q.Dims(); rows > columns && columns > 1 {
		return "; if it is a table of data, add --objective least-squares, logistic or cauchy"
	} else if rows != columns || rows == 0 {
		return ""
	}
	var above, below bool
	for e := range q.Entries() {
		above, below = above || e.Row < e.Column, below || e.Row > e.Column
	}
	if above != below {
		return "; it holds only one triangle: save the full matrix, or write symmetric in place of general in a Matrix Market banner"
	}
	return "; if only x'Qx matters, save (Q + Q')/2"
}

func (b *builder) regression(root *tree.Node, loss reference.Loss) (reference.Objective, error) {
	for _, key := range []string{"Q", "r"} {
		if node := root.Get(key); node != nil {
			return nil, faultf(node, "it belongs to a quadratic, but the objective is %s, which takes data, or A and b", loss)
		}
	}
	root, err := b.withData(root, loss)
	if err != nil {
		return nil, err
	}
	a, targets, err := b.samples(root)
	if err != nil {
		return nil, err
	}
	if loss == reference.Logistic {
		if targets, err = signs(targets); err != nil {
			return nil, onLineOf(root, err, "b")
		}
	}
	ridge, err := b.ridge(root.Get("ridge"))
	if err != nil {
		return nil, err
	}
	f, err := reference.NewRegression(loss, a, targets, ridge)
	if err == nil {
		err = checkCouplings(a)
	}
	if err != nil {
		return nil, onLineOf(root, err, "A")
	}
	return f, nil
}

func (b *builder) samples(root *tree.Node) (*reference.Matrix, []float64, error) {
	aNode, bNode := root.Get("A"), root.Get("b")
	if aNode == nil || bNode == nil {
		return nil, nil, onLineOf(root, errors.New(`this objective needs the key "data", or both "A" and "b"`), "objective")
	}
	a, err := b.matrix(aNode, delimited.Rectangle)
	if err != nil {
		return nil, nil, err
	}
	targets, err := b.vector(bNode)
	if err != nil {
		return nil, nil, err
	}
	if rows, _ := a.Dims(); rows != len(targets) {
		return nil, nil, faultf(bNode, "it has %d entries, but A has %d rows", len(targets), rows)
	}
	return a, targets, fault(bNode, checkFinite(targets))
}

func (b *builder) ridge(node *tree.Node) (float64, error) {
	if b.options.Ridge != nil {
		node = &tree.Node{Kind: tree.Number, Key: "ridge", Number: *b.options.Ridge}
	}
	values, err := b.vector(node)
	if err != nil || node == nil {
		return 0, err
	}
	if len(values) != 1 || values[0] < 0 || math.IsInf(values[0], 0) {
		return 0, faultf(node, "it must be one finite number that is not negative")
	}
	return values[0], nil
}

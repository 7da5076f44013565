package problemfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/delimited"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// withData returns the keys with "data" replaced by the A and b that it holds.
func (b *builder) withData(root *tree.Node, loss reference.Loss) (*tree.Node, error) {
	label, err := b.label(root.Get("label"))
	if err != nil {
		return nil, err
	}
	node := root.Get("data")
	if node == nil {
		if label != "" {
			return nil, onLineOf(root, errLabelUnused, "label")
		}
		return root, nil
	}
	if root.Get("A") != nil || root.Get("b") != nil {
		return nil, faultf(node, `it cannot be combined with "A" or "b", which it holds itself`)
	}
	s, err := b.openNamed(node)
	if err != nil {
		return nil, err
	}
	if s == nil {
		s = &source{contents: contents{node: node}}
	}
	pair, err := b.samplesIn(s, label, loss)
	if err != nil && s.name == "" {
		return nil, err
	} else if err != nil {
		return nil, fault(node, text.InFile(s.name, err))
	}
	for _, item := range pair {
		item.Line = node.Line
	}
	return &tree.Node{Kind: tree.Object, Items: append(pair, root.Items...)}, nil
}

var errLabelUnused = errors.New("a label column is named, but this data keeps its targets apart from its features")

func (b *builder) label(node *tree.Node) (string, error) {
	switch {
	case b.options.Label != "" || node == nil:
		return b.options.Label, nil
	case node.Kind == tree.String:
		return node.Text, nil
	}
	value, err := number(node)
	return strconv.FormatFloat(value, 'f', -1, 64), fault(node, err)
}

// samplesIn returns new keys A and b.
func (b *builder) samplesIn(s *source, label string, loss reference.Loss) ([]*tree.Node, error) {
	if s.node != nil && s.node.Get("A") != nil && s.node.Get("b") != nil {
		if label != "" {
			return nil, errLabelUnused
		}
		return []*tree.Node{new(*s.node.Get("A")), new(*s.node.Get("b"))}, nil
	}
	t := &delimited.Table{Classes: -1}
	var err error
	switch {
	case s.format == formatTable && s.part != "" && label == "":
		label = s.part
		fallthrough
	case s.format == formatTable:
		shape := delimited.Rectangle
		if loss == reference.Logistic {
			shape = delimited.Samples
		}
		t, err = delimited.Parse(s.table, shape)
	default:
		t.Array, err = b.arrayIn(s, "data", delimited.Rectangle)
	}
	if err != nil {
		return nil, err
	}
	if t.Columns < 2 || t.Rows == 0 {
		return nil, fmt.Errorf("the data is %s, but it needs a column of targets and at least one of features", t.Shape())
	}
	j, err := b.targetColumn(t, label, loss)
	if err != nil {
		return nil, err
	}
	if t.Classes >= 0 && t.Classes != j {
		return nil, fmt.Errorf("%s holds words, but only the labels may: replace them by numbers", columnName(t, t.Classes))
	}
	targets, features := t.SplitColumn(j)
	return []*tree.Node{tree.FromArray("A", features), tree.FromArray("b", array.Column(targets))}, nil
}

func columnName(t *delimited.Table, j int) string {
	switch {
	case t.Names != nil:
		return "the column " + text.Quote(t.Names[j])
	case j == 0:
		return "the first column"
	case j == t.Columns-1:
		return "the last column"
	}
	return fmt.Sprintf("column %d, from 0", j)
}

var targetNames = []string{"label", "labels", "target", "class", "outcome", "response", "y"}

// targetColumn says which column it took, unless it was told.
func (b *builder) targetColumn(t *delimited.Table, label string, loss reference.Loss) (int, error) {
	if label != "" {
		return findColumn(t, label)
	}
	var candidates []int
	for j, name := range t.Names {
		if slices.Contains(targetNames, strings.ToLower(name)) {
			candidates = append(candidates, j)
		}
	}
	if len(candidates) > 1 { // beside a label, y is a coordinate
		candidates = slices.DeleteFunc(candidates, func(j int) bool { return t.Names[j] == "y" })
	}
	if len(candidates) == 0 && t.Classes >= 0 {
		candidates = []int{t.Classes}
	}
	if len(candidates) == 0 && loss == reference.Logistic {
		for _, j := range []int{0, t.Columns - 1} {
			if column, _ := t.SplitColumn(j); len(classes(column)) == 2 {
				candidates = append(candidates, j)
			}
		}
	}
	if len(candidates) > 1 {
		return 0, fmt.Errorf(`both %s and %s could hold the labels: choose one with --label, or the key "label" in a problem file`,
			columnName(t, candidates[0]), columnName(t, candidates[1]))
	}
	j := append(candidates, t.Columns-1)[0]
	b.notef("the targets are %s of the data", columnName(t, j))
	return j, nil
}

// classes returns the first three distinct labels.
func classes(labels []float64) (distinct []float64) {
	for _, label := range labels {
		if len(distinct) < 3 && !slices.Contains(distinct, label) {
			distinct = append(distinct, label)
		}
	}
	return distinct
}

// signs turns two classes into −1 for the lesser label and +1 for the greater.
func signs(labels []float64) ([]float64, error) {
	switch distinct := classes(labels); {
	case len(distinct) > 2:
		return nil, fmt.Errorf("logistic loss needs two classes, but the labels include %v, %v and %v: merge them into two, or choose the right column with --label",
			distinct[0], distinct[1], distinct[2])
	case len(distinct) == 1 && math.Abs(distinct[0]) != 1:
		return nil, fmt.Errorf("every label is %v, so its class is unknown: write 1 or -1", distinct[0])
	case len(distinct) == 1:
		return labels, nil
	}
	result, lesser := make([]float64, len(labels)), slices.Min(labels)
	for k, label := range labels {
		result[k] = 1
		if label == lesser {
			result[k] = -1
		}
	}
	return result, nil
}

// checkCouplings counts the entries of A'A before anything stores them: one
// long row in a small file couples every pair of its variables.
func checkCouplings(a *reference.Matrix) error {
	_, n := a.Dims()
	if int64(n)*int64(n) <= limits.Couplings {
		return nil
	}
	byColumn := a.Transpose()
	lastSeenBy, pairs := make([]int, n), 0
	for i := range n {
		samples, _ := byColumn.Row(i)
		for _, sample := range samples {
			columns, _ := a.Row(sample)
			for _, j := range columns {
				if lastSeenBy[j] != i+1 {
					lastSeenBy[j] = i + 1
					pairs++
				}
			}
		}
		if pairs > limits.Couplings {
			return fmt.Errorf("the data is too large: its %d features share samples in more than the limit of %d pairs", n, limits.Couplings)
		}
	}
	return nil
}

package schema

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/tree"
)

// withData returns the keys with "data" replaced by the A and b that it holds.
func withData(root *tree.Node, loss reference.Loss, reading *Reading) (*tree.Node, error) {
	node := root.Get("data")
	label, err := ColumnName(root.Get("label"))
	switch {
	case err != nil:
		return nil, err
	case node == nil && label != "":
		return nil, onLineOf(root, errors.New("a label column is named, but this data keeps its targets apart from its features"), "label")
	case node == nil:
		return root, nil
	case root.Get("A") != nil || root.Get("b") != nil:
		return nil, node.Faultf(`it cannot be combined with "A" or "b", which it holds itself`)
	case node.Get("A") != nil && node.Get("b") != nil:
		return withData(root.With(node.Get("A"), node.Get("b")).Without("data"), loss, reading)
	}
	table, err := Array(cmp.Or(node.Get("data"), node))
	if err != nil {
		return nil, err
	}
	j, err := targetColumn(table, label, loss)
	if err != nil {
		return nil, node.Fault(err)
	}
	choice := fmt.Sprintf(`the targets are %s of "data"`, array.DescribeColumn(j, table.Columns))
	if label == "" {
		choice += `, which is a guess: the key "label" would name them`
	}
	reading.Targets = append(reading.Targets, choice)
	targets, features := table.SplitColumn(j)
	return root.With(
		&tree.Node{Kind: tree.Array, Line: node.Line, Key: "A", Array: features},
		&tree.Node{Kind: tree.Array, Line: node.Line, Key: "b", Array: array.Column(targets)},
	), nil
}

// ColumnName returns a value that names or numbers a column, or "" for a key that is absent.
func ColumnName(node *tree.Node) (string, error) {
	switch {
	case node == nil:
		return "", nil
	case node.Kind == tree.String:
		return node.Text, nil
	}
	value, err := number(node)
	return strconv.FormatFloat(value, 'f', -1, 64), node.Fault(err)
}

// targetColumn serves a table with no header. Package problemfile reads headers,
// and gives the column that it chose as the label.
func targetColumn(t *array.Array, label string, loss reference.Loss) (int, error) {
	if t.Columns < 2 || t.Rows == 0 {
		return 0, fmt.Errorf("the data is %s, but it needs a column of targets and at least one of features", t.Shape())
	}
	if label != "" {
		return array.ColumnAt(label, t.Columns)
	}
	candidates := LikelyTargets(t, loss)
	if len(candidates) > 1 {
		return 0, errors.New(`both the first column and the last column could hold the labels: choose one with the key "label"`)
	}
	return candidates[0], nil
}

// LikelyTargets returns the last column or, for a loss that needs labels,
// whichever of the first and the last have two values.
func LikelyTargets(t *array.Array, loss reference.Loss) (columns []int) {
	last := t.Columns - 1
	if loss.Facts().Labels {
		for _, j := range []int{0, last} {
			if column, _ := t.SplitColumn(j); len(classes(column)) == 2 {
				columns = append(columns, j)
			}
		}
	}
	if columns == nil {
		return []int{last}
	}
	return columns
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
func signs(labels []float64, reading *Reading) ([]float64, error) {
	switch distinct := classes(labels); {
	case len(distinct) > 2:
		return nil, fmt.Errorf("logistic loss needs two classes, but the labels include %v, %v and %v: if these are the wrong column of a table, choose the right one with --label",
			distinct[0], distinct[1], distinct[2])
	case len(distinct) == 1 && math.Abs(distinct[0]) != 1:
		return nil, fmt.Errorf("every label is %v, so its class is unknown: write 1 or -1", distinct[0])
	case len(distinct) == 1:
		return labels, nil
	}
	result, lesser := make([]float64, len(labels)), slices.Min(labels)
	if greater := slices.Max(labels); lesser != -1 || greater != 1 {
		reading.Targets = append(reading.Targets, fmt.Sprintf("the label %v stands for -1, and the label %v for +1", lesser, greater))
	}
	for k, label := range labels {
		result[k] = 1
		if label == lesser {
			result[k] = -1
		}
	}
	return result, nil
}

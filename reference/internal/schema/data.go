package schema

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/tree"
)

// withData returns the keys with "data" replaced by the A and b that it holds.
func withData(root *tree.Node, loss reference.Loss, reading *Reading) (*tree.Node, error) {
	node := root.Get("data")
	label, err := labelOf(root.Get("label"))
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
	if k := slices.IndexFunc(table.Classes, func(column int) bool { return column != j }); k >= 0 {
		return nil, node.Faultf("%s holds words, but only the labels may: replace them by numbers", table.Name(table.Classes[k]))
	}
	reading.Names, reading.Target, reading.Place = table.Names, j, table.Name(j)
	targets, features := table.SplitColumn(j)
	return root.With(
		&tree.Node{Kind: tree.Array, Line: node.Line, Key: "A", Array: features},
		&tree.Node{Kind: tree.Array, Line: node.Line, Key: "b", Array: array.Column(targets)},
	), nil
}

func labelOf(node *tree.Node) (string, error) {
	switch {
	case node == nil:
		return "", nil
	case node.Kind == tree.String:
		return node.Text, nil
	}
	value, err := number(node)
	return strconv.FormatFloat(value, 'f', -1, 64), node.Fault(err)
}

func targetColumn(t *array.Array, label string, loss reference.Loss) (int, error) {
	if t.Columns < 2 || t.Rows == 0 {
		return 0, fmt.Errorf("the data is %s, but it needs a column of targets and at least one of features", t.Shape())
	}
	if label != "" {
		return t.Find(label)
	}
	var candidates []int
	for j, name := range t.Names {
		if array.IsTargetName(name) {
			candidates = append(candidates, j)
		}
	}
	if len(candidates) > 1 { // beside a label, y is a coordinate
		candidates = slices.DeleteFunc(candidates, func(j int) bool { return t.Names[j] == "y" })
	}
	if len(candidates) == 0 {
		candidates = slices.Clone(t.Classes)
	}
	if len(candidates) == 0 {
		candidates = targetWithUnit(t.Names)
	}
	if len(candidates) == 0 && loss.Facts().Labels {
		for _, j := range []int{0, t.Columns - 1} {
			if column, _ := t.SplitColumn(j); len(classes(column)) == 2 {
				candidates = append(candidates, j)
			}
		}
	}
	if len(candidates) > 1 {
		return 0, fmt.Errorf(`both %s and %s could hold the labels: choose one with --label, or the key "label" in a problem file`,
			t.Name(candidates[0]), t.Name(candidates[1]))
	}
	return append(candidates, t.Columns-1)[0], nil
}

// targetWithUnit returns the column of a header such as "y (kg)", unless there
// are several, or it is a coordinate beside "x (m)".
func targetWithUnit(names []string) (columns []int) {
	hasX := slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(array.WithoutUnit(name), "x") })
	for j, name := range names {
		if name = array.WithoutUnit(name); array.IsTargetName(name) && (!hasX || !strings.EqualFold(name, "y")) {
			columns = append(columns, j)
		}
	}
	if len(columns) > 1 {
		return nil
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

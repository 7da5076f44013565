package schema

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// Array returns the numbers of a value, in whichever form it is written.
func Array(node *tree.Node) (*array.Array, error) {
	switch {
	case node.Kind == tree.Array:
		return node.Array, nil
	case node.Kind == tree.Unusable:
		return nil, node.Fault(errors.New(node.Text))
	case node.Kind == tree.List:
		return inlineList(node)
	case node.Kind == tree.Object:
		return inlineSparse(node)
	case NamesFile(node):
		return nil, node.Faultf("%s is not a number, and this problem must be self-contained, so it cannot name a file", text.Quote(node.Text))
	}
	value, err := number(node)
	return array.Column([]float64{value}), node.Fault(err)
}

// NamesFile reports whether a value is text, but neither a number nor a mistyped one such as 1,5.
func NamesFile(node *tree.Node) bool {
	if node == nil || node.Kind != tree.String {
		return false
	}
	_, err := number(node)
	return err != nil && strings.ContainsFunc(node.Text, func(r rune) bool { return r > '9' && r != '_' && r != ';' })
}

// number also reads a number in quotes, which is how JSON holds "inf".
func number(node *tree.Node) (float64, error) {
	switch {
	case node.Kind == tree.Number:
		return node.Number, nil
	case node.Kind == tree.Array && node.Array.IsScalar() && node.Array.Values != nil:
		return node.Array.Values[0], nil
	case node.Kind == tree.String:
		return text.Float([]byte(strings.TrimSpace(node.Text)))
	case node.Kind == tree.Other && node.Text == "null":
		return 0, errors.New(`the value is empty or null, not a number (an infinite bound is written "inf" or "-inf")`)
	}
	return 0, fmt.Errorf("expected a number, but found %s", node.Describe())
}

// numbers returns a flat list, whose name is for messages.
func numbers(list *tree.Node, name string) ([]float64, error) {
	if list.Kind != tree.List {
		return nil, text.Errorf(list.Line, "%s: expected a list of numbers, but found %s", name, list.Describe())
	}
	if list.Items == nil {
		return list.Numbers, nil
	}
	values := make([]float64, len(list.Items))
	for k, item := range list.Items {
		var err error
		if values[k], err = number(item); err != nil {
			return nil, text.Errorf(item.Line, "%s[%d]: %w", name, k, err)
		}
	}
	return values, nil
}

// inlineList reads a list of numbers, or a list of rows.
func inlineList(list *tree.Node) (*array.Array, error) {
	if list.Items == nil || list.Items[0].Kind != tree.List {
		values, err := numbers(list, list.Key)
		if err != nil {
			return nil, err
		}
		return array.Column(values), list.Fault(limits.Dense(len(values), 1))
	}
	a := &array.Array{Rows: len(list.Items)}
	rows := make([][]float64, a.Rows)
	for i, item := range list.Items {
		name := fmt.Sprintf("%s[%d]", list.Key, i)
		row, err := numbers(item, name)
		if err != nil {
			return nil, err
		}
		if i == 0 {
			a.Columns = len(row)
		}
		if len(row) != a.Columns {
			return nil, text.Errorf(item.Line, "row %s has %d entries, but the first row has %d", name, len(row), a.Columns)
		}
		if j := slices.IndexFunc(row, math.IsNaN); j >= 0 {
			return nil, text.Errorf(item.Line, "%s[%d] is NaN, not a finite number", name, j)
		}
		rows[i] = row
	}
	if err := limits.Dense(a.Rows, a.Columns); err != nil {
		return nil, list.Fault(err)
	}
	a.Values = slices.Concat(rows...)
	return a, nil
}

// inlineSparse reads {shape, rows, columns, values}.
func inlineSparse(object *tree.Node) (*array.Array, error) {
	if err := CheckKeys(object, sparseKeys); err != nil {
		return nil, err
	}
	var lists [4][]float64
	for k, key := range sparseKeys {
		node := object.Get(key)
		if node == nil {
			return nil, object.Faultf("a sparse matrix needs shape, rows, columns and values, but %s is missing", key)
		}
		var err error
		if lists[k], err = numbers(node, key); err != nil {
			return nil, err
		}
	}
	shape, rows, columns, values := lists[0], lists[1], lists[2], lists[3]
	if len(shape) != 2 {
		return nil, object.Faultf("shape must be two numbers: of rows and of columns")
	}
	a, err := array.Sparse(shape[0], shape[1], len(values))
	if err == nil {
		err = a.AddAll(rows, columns, values)
	}
	return a, object.Fault(err)
}

// IsSparseForm reports whether an object is meant as a matrix.
func IsSparseForm(object *tree.Node) bool {
	return object.Get("shape") != nil && object.Get("values") != nil
}

func matrix(node *tree.Node) (*reference.Matrix, error) {
	a, err := Array(node)
	if err != nil {
		return nil, err
	}
	m, err := a.Matrix()
	return m, node.Fault(err)
}

// vector returns nil for a key that is absent.
func vector(node *tree.Node) ([]float64, error) {
	if node == nil {
		return nil, nil
	}
	a, err := Array(node)
	if err != nil {
		return nil, err
	}
	values, err := a.Vector()
	return values, node.Fault(err)
}

// each returns one value for each of count things, from a vector or one number.
// For a key that is absent it returns the fallback for each.
func each(node *tree.Node, count int, things string, fallback float64) ([]float64, error) {
	if node == nil {
		return slices.Repeat([]float64{fallback}, count), nil
	}
	values, err := vector(node)
	switch {
	case err != nil || len(values) == count:
		return values, err
	case len(values) == 1 && node.Kind != tree.List:
		return slices.Repeat(values, count), nil
	}
	return nil, node.Faultf("it has %d entries, but there are %d %s", len(values), count, things)
}

// wholeNumbers requires values from least to greatest.
func wholeNumbers(node *tree.Node, values []float64, least, greatest int) ([]int, error) {
	whole := make([]int, len(values))
	for k, value := range values {
		if value < float64(least) || !array.IsIndex(value, greatest+1) {
			name := node.Key
			if len(values) > 1 && node.Kind != tree.Number {
				name = fmt.Sprintf("%s[%d]", name, k)
			}
			cause := ""
			if value < 0 {
				cause = ", not negative"
			}
			return nil, node.Blame(fmt.Errorf("%s is %v, but it must be a whole number from %d to %d%s", name, value, least, greatest, cause))
		}
		whole[k] = int(value)
	}
	return whole, nil
}

// Flag reads true or false, which a MAT or NumPy file holds as 1 or 0.
func Flag(node *tree.Node) (bool, error) {
	if node == nil {
		return false, nil
	}
	switch value, err := number(node); {
	case err == nil && (value == 0 || value == 1):
		return value == 1, nil
	case slices.Contains([]string{"true", "yes"}, strings.ToLower(node.Text)):
		return true, nil
	case slices.Contains([]string{"false", "no"}, strings.ToLower(node.Text)):
		return false, nil
	}
	return false, node.Faultf("expected true or false, but found %s", node.Describe())
}

// single returns one number, or 0 for a key that is absent.
func single(node *tree.Node) (float64, error) {
	values, err := vector(node)
	if len(values) > 1 {
		err = node.Faultf("it has %d entries, but it must be one number", len(values))
	}
	if err != nil || node == nil {
		return 0, err
	}
	return values[0], nil
}

// wholeNumber returns one from least to greatest, or 0 for a key that is absent.
func wholeNumber(node *tree.Node, least, greatest int) (int, error) {
	value, err := single(node)
	if err == nil && node != nil {
		_, err = wholeNumbers(node, []float64{value}, least, greatest)
	}
	return int(value), err
}

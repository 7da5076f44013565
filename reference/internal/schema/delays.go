package schema

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// A delayTable gives each pair of agents its own delay, or none.
type delayTable struct {
	matrix    *reference.Matrix // nil for one delay on every link
	unbounded []reference.Entry // pairs whose delay is inf
	listed    map[[2]int]bool   // nil unless the delays are a list of edges
}

// delays returns one bound for every link, or else a table. It reads the jitter too.
func delays(node *tree.Node, agents int, reading *Reading) (each int, table delayTable, err error) {
	if node == nil {
		return 0, table, nil
	}
	value := node
	if node.Get("edges") != nil {
		if err := CheckKeys(node, edgeKeys); err != nil {
			return 0, table, err
		}
		value = node.Get("edges")
	}
	a, err := Array(value)
	switch {
	case err != nil:
		return 0, table, err
	case value != node, listsEdges(a):
		table, err = edgeTable(a, agents, strings.TrimSuffix(node.Key, "s"), reading)
	case a.IsScalar() && node.Kind != tree.List && node.Kind != tree.Object:
		each, err = wholeNumber(node, 0, reference.MaxDelay)
		return each, table, err
	case mayListEdges(a) && node.Key == "jitter":
		err = errors.New(`it may be a matrix or a list of three edges: write {edges: …}, or give the matrix in its sparse form`)
	case mayListEdges(a):
		err = errors.New(`it may be a matrix with own delays or a list of three edges: move the diagonal to "own_delay", or write {edges: …}`)
	default:
		table, err = matrixTable(a)
	}
	return 0, table, node.Fault(err)
}

func matrixTable(a *array.Array) (table delayTable, err error) {
	var finite []reference.Entry
	for e := range a.Nonzeros() {
		if math.IsInf(e.Value, 1) {
			table.unbounded = append(table.unbounded, e)
		} else {
			finite = append(finite, e)
		}
	}
	table.matrix, err = reference.NewMatrix(a.Rows, a.Columns, finite)
	return table, err
}

// listsEdges reports whether an array has three columns, and is no 3×3 matrix.
func listsEdges(a *array.Array) bool {
	return a.Columns == 3 && a.Values != nil && (a.Rows != 3 || a.Names != nil && array.IsDelayName(a.Names[2]))
}

// mayListEdges reports whether a 3×3 matrix has a diagonal, and is as good a list of edges.
func mayListEdges(a *array.Array) bool {
	if a.Columns != 3 || len(a.Values) != 9 || a.Values[0] == 0 && a.Values[4] == 0 && a.Values[8] == 0 {
		return false
	}
	_, err := edgeTable(a, 3, "delay", &Reading{})
	return err == nil
}

// edgeTable reads rows [reader, source, delay], or jitter if that is the noun. An edge whose reverse is not listed holds both ways.
func edgeTable(a *array.Array, agents int, noun string, reading *Reading) (delayTable, error) {
	if a.Columns != 3 || a.Values == nil {
		return delayTable{}, fmt.Errorf("the edges are %s, but each must be a row [reader, source, delay]", a.Shape())
	}
	reader, source := 0, 1
	if a.Names != nil && slices.Contains([]string{"from", "source", "src", "sender"}, strings.ToLower(a.Names[0])) {
		reader, source = 1, 0
	}
	pairs, listed := &array.Array{Rows: agents, Columns: agents}, map[[2]int]bool{}
	for edge := range slices.Chunk(a.Values, 3) {
		pair := [2]int{int(edge[reader]), int(edge[source])}
		if pairs.Add(edge[reader], edge[source], edge[2]) != nil {
			return delayTable{}, fmt.Errorf("it is neither %s nor a list of edges: %v does not join two of the agents 0 to %d", pairs.Shape(), edge, agents-1)
		}
		if pair[0] == pair[1] && noun == "delay" {
			return delayTable{}, fmt.Errorf(`the edge %v joins an agent to itself: give that delay in "own_delay"`, edge)
		}
		if listed[pair] {
			return delayTable{}, fmt.Errorf("the edge %v is listed twice", pair)
		}
		listed[pair] = true
	}
	for _, e := range pairs.Entries {
		if reverse := [2]int{e.Column, e.Row}; !listed[reverse] {
			pairs.Entries, listed[reverse] = append(pairs.Entries, reference.Entry{Row: e.Column, Column: e.Row, Value: e.Value}), true
		}
	}
	if mirrored := len(pairs.Entries) - a.Rows; mirrored > 0 {
		reading.notef("the %s holds both ways on %s whose reverse is not listed", noun, text.Plural(mirrored, "edge"))
	}
	table, err := matrixTable(pairs)
	table.listed = listed
	return table, err
}

// checkCovers requires a finite delay for every pair that is coupled.
func (t delayTable) checkCovers(p *reference.Problem) error {
	for _, e := range t.unbounded {
		if p.Lipschitz().At(e.Row, e.Column) != 0 {
			return fmt.Errorf("entry [%d][%d] is inf, but agent %d's gradient depends on agent %d's block, so it needs a finite delay", e.Row, e.Column, e.Row, e.Column)
		}
	}
	if t.listed == nil {
		return nil
	}
	for _, link := range p.Links() {
		if link.Reader != link.Source && !t.listed[[2]int{link.Reader, link.Source}] {
			return fmt.Errorf("agents %d and %d are coupled, but no edge gives their delay: list [%d, %d, D], with 0 for none", link.Reader, link.Source, link.Reader, link.Source)
		}
	}
	return nil
}

// SplitDiagonal returns the keys own_delay and delays for a matrix of delays
// whose diagonal is not zero, and otherwise nil.
func SplitDiagonal(node *tree.Node) (own, others *tree.Node) {
	a, err := Array(node)
	if err != nil || a.Rows != a.Columns || listsEdges(a) || mayListEdges(a) || a.IsScalar() && node.Kind != tree.List {
		return nil, nil
	}
	diagonal, rest := make([]float64, a.Rows), &array.Array{Rows: a.Rows, Columns: a.Columns}
	for e := range a.Nonzeros() {
		if e.Row == e.Column && !math.IsInf(e.Value, 0) {
			diagonal[e.Row] += e.Value
			own = tree.FromArray("own_delay", array.Column(diagonal))
		} else {
			rest.Entries = append(rest.Entries, e)
		}
	}
	return own, &tree.Node{Kind: tree.Array, Line: node.Line, Key: node.Key, Array: rest}
}
